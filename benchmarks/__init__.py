"""Measures gnd2rdf against its targets. docs/performance.md has the method and the figures."""
