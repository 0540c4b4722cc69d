"""The three moves of Li and Chang, Chem. Eng. Sci. 66 (2011) 558-562."""
