"""What an integral is made of, checked as it is read.

In go a user's edges or propagators, kinematics and points, as text or Python objects. Out comes a
`Family`: lines and numerators with their momenta, masses and powers, and no graph. Every later
stage starts from that.

    values, arguments    single values and lists, made exact
    graphs, propagators  the momentum of each line, from a graph or from q² - m²
    kinematics           the scalar products of the external momenta
    family               the result
    sheet                whether complex scales leave it on the physical sheet
    conventions          the factor in front of the integral
"""
