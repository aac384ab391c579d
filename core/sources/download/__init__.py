"""What all agencies share: the cache, updates, retries, pacing, proxies and cancelling."""
