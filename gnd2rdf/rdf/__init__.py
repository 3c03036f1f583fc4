"""Terms and descriptions: the RDF that the mapping makes and the writers spell out."""
