"""The state-space assessment model, SAM (Nielsen and Berg 2014; Berg and Nielsen 2016).

equations    a small function for each process
likelihood   one year of the model, put together from them
parameters   which ages share each fixed effect
setup        the arrays that the likelihood takes, and the fit
"""
