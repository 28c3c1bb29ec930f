"""Draw diagrams: a graph in, a matplotlib figure or TikZ out.

realisation            the graph of a family that is given by its propagators
layout                 the places of vertices and legs, as the best of
  rails, rings, springs  ladders, polygons, and any other graph
  crossings              by how many lines cross
curves, sketch         the shapes of the lines, and the places of the labels
drawing, tikz          the sketch in matplotlib, and in TikZ
figures                makes and saves any figure, those of formats/plot too, and imports matplotlib
                       only then
"""
