"""What a fit by site says: of each site, and of all together."""
