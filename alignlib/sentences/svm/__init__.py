"""The SVM sentence aligner of Ceaușu, Ștefănescu and Tufiș (2006)."""
