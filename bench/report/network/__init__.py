"""One real network: an answer in words, beside strongest signal, and as a page."""
