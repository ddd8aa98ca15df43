"""The claims of a fit by site. Their evidence is counted in sites, and not in pairs."""
