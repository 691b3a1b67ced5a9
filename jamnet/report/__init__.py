"""report.html: one file that works offline.

``page``                      fills ``page.html``
``opening``                   the verdict or the attack, the notices, and the last events
``table``                     the table of links, and each one's outages
``frames``, ``logged``        the data that the network's player shows
``markup``                    escapes users' text
``page.html``, ``page.css``   the page itself
``elements.js``               what the scripts share
``scene.js``, ``network.js``  where things are in a frame, and the picture of it
``player.js``, ``table.js``   the controls of that picture, and those of the table
"""
