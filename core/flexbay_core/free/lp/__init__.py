"""The linear program that refines a layout: it keeps the neighbours, and finds the best centres and sides."""
