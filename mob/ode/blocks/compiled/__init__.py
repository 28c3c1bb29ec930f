"""Taylor steps of a large system in compiled loops, several times as quick as those of `step`.

stepper    a step as a network of short recurrences; the place to begin reading
fractions  the system in partial fractions
network    runs such a network, in the numbers of
limbs      floating-point arithmetic of any length, several limbs at a time
"""
