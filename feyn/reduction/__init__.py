"""Reduction of integrals with whole powers to master integrals, at one point and modulo primes.

In the order in which data flows:

    topology    integrals at a point, and complete sets of independent propagators
    families    each `Family` as a sum of such integrals, by way of partial `fractions`
    sectors     which sectors are scaleless, and which are equal
    identities  integration by parts, as rules that act on the powers
    equations   those rules applied to many seeds, with a number for each integral
    cut         the equations of one sector: its masters, and the few equations that matter
    basis       masters whose denominators keep the auxiliary mass apart from eps
    recording   those equations solved in full, as a program that can be replayed
    replays     its replays for many primes, shared out and kept
    size        a guess at the number of masters, by which too large a diagram is refused early
    masters     all sectors in turn; the place to begin reading
    singular    the sectors that lose a master at this point, as on a threshold
    tables      many sums of integrals in masters, as numbers for one eps at a time
    symbolic/   the same with symbols for the scales, which gives the exact coefficients of `feyn reduce`
"""
