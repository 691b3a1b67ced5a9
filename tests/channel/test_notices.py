import logging

from channel.notices import keeping_notices, notice, without_notices


def test_a_quiet_run_drops_its_notices_but_not_the_word_that_it_cannot_end(caplog):
    with keeping_notices() as kept:
        with without_notices():
            notice("of an inner run")
            logging.getLogger("jamnet").critical("it cannot end")
        notice("of the outer run")
    assert caplog.messages == ["it cannot end", "of the outer run"]
    assert kept == ["of the outer run"]
