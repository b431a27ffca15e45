"""The methods of Erik and Kuvvetli (2024). Numbers in brackets are their equations."""
