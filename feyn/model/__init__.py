"""What an integral is made of, checked as it is read.

In go a user's edges or propagators, kinematics and points, as text or Python objects. Out comes a
`Family`: lines and numerators with their momenta, masses and powers, and no graph. Every later
stage starts from that, or from an `Amplitude` around it.

    values, arguments    single values and lists, made exact
    graphs, propagators  the momentum of each line, from a graph or from q² - m²
    kinematics           the scalar products of the external momenta
    labels               the momenta that a graph's edges are labelled with
    powers               the lists of powers, each of which makes a family
    family               lines and numerators with their powers
    numerator_text       the syntax of a polynomial numerator
    numerator            that numerator multiplied out and contracted
    structures           the tensors that its open indices allow
    keys                 the signature, and the scales of a derivative
    skeleton             all that together, from either kind of input
    amplitude            a family with that numerator and derivative: one result that is wanted
    sheet                whether complex scales leave it on the physical sheet
    conventions          the factor in front of the integral
"""
