"""report.html: one file that works offline.

``page``                                   fills ``page.html``, and escapes every user's text
``frames``                                 the data that the network's player shows
``page.html``, ``page.css``, ``page.js``   the page itself
"""
