"""The experiments of Song and Xu (2025), redone with the studies."""
