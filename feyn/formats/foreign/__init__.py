"""Files that were made for other programs, rewritten as diagram files: the work of `feyn convert`.

    conversion         tells the formats apart, and loads the result before anyone sees it
    draft              a diagram file in the making, and its text
    kira_family        Kira's integralfamilies.yaml
      kira_files         its two files, as YAML
      kira_kinematics    its kinematics.yaml
    dot_diagram        a DOT graph as a Feynman graph
      dot_words          its text, as graphs and words with their lines
      dot_syntax         the DOT language, by pydot
      dot_attributes     which attributes are read, passed over or refused
      dot_masses, dot_legs, dot_momenta, dot_invariants

Whatever could change the integral is carried over or refused by name. Whatever is assumed is said
in a comment at the head of the result.
"""
