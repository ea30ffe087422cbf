"""Speed and accuracy measurements. Run them with `make benchmark`."""
