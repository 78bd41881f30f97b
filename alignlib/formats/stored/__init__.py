"""What every later release must open: models, weights, classifiers, caches, shards and links."""
