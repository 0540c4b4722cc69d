"""The Sankey diagram: bands as wide as their flows, on the columns of the layered layout."""
