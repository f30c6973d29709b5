"""The benchmarks behind every published figure. See docs/benchmarks.md."""
