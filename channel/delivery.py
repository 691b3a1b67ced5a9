"""What may happen to a message as it arrives, although its link is up."""

ONE_WAY_JAMS = "one-way jams"
FALSE_DATA = "tampering"
