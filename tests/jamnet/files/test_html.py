from xml.etree import ElementTree

from jamnet.files.html import table


def test_every_part_of_a_table_stays_text():
    text = "<script>a & 'b'</script>"
    tree = ElementTree.fromstring(table([text], [[text], [1.5]], caption=text))
    assert list(tree.itertext()) == [text, text, text, "1.5"]
    assert tree.find(".//script") is None
