"""GGE and AMMI biplots of genotypes in environments."""
