"""What `chargerhil init` writes: a product, its firmware and a scenario."""
