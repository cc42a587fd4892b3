"""The state-space assessment model, SAM (Nielsen and Berg 2014; Berg and Nielsen 2016)."""
