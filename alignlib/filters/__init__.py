"""Why a pair should stay out of a translation memory: a module for each kind of reason."""
