"""BFI where there is no gauge: a Gaussian process on position and descriptors."""
