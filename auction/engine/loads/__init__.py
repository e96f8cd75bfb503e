"""Problems with loads: an auction, and successive shortest paths, on the APs alone.

Each AP charges a *toll*, π_i − λ, and each station sits where its regret plus the toll is least. That is
optimal once every toll fits its AP's load: c_i(n_i) ≤ toll ≤ c_i(n_i + 1), where a place within ``least``
costs −∞ and one past ``most`` costs +∞. An AP whose toll is below that range has an *excess* of stations, and
one whose toll is above it has a *deficit*.
"""
