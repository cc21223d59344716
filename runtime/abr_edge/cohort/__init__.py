"""Groups of subjects, compared by their thresholds as in Thalmeier et al. 2022."""
