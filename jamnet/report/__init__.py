"""report.html: one file that works offline.

``page``                      fills ``page.html``, and escapes every user's text
``frames``                    the data that the network's player shows
``page.html``, ``page.css``   the page itself
``scene.js``, ``player.js``   where things are in a frame, and the player that draws them
``table.js``                  the table of links
"""
