"""Solve a triangular system in Okubo's form, (t + T)·Y' = (A - eps)·Y, from t = ∞ to t = 0.

T is constant and triangular, and A is diagonal. `blocks` could solve this too, but it would first
multiply out (t + T)^-1, whose entries have long denominators. In this form every series has a
recurrence of two terms, whatever the size of the system.

    system   the system, and its solution at large t
    steps    the way down, in Taylor steps
    end      the local solution at t = 0, if T is singular

K. Okubo, "On the group of Fuchsian equations" (Tokyo Metropolitan University, 1987).
"""
