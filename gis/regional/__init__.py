"""What several kinds of product share: the regional model, and a projection to map it in."""
