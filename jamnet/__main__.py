"""``python -m jamnet`` is the ``jamnet`` command."""

import sys

from .cli.main import main

sys.exit(main())
