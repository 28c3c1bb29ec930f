"""One module for each format that is read or written.

    read     diagram_file                 a diagram file gives a Diagram
               yaml_tree, diagram_keys      its syntax, and its keys
             foreign/                     a DOT graph or a Kira configuration gives a diagram file
             point_table                  a CSV table gives points
    written  records                      results as JSON objects, from which the next three start
             results_file                 the lines of a scan, which are read again to resume it
             result_table (and decimals)  those lines as CSV
             plot                         coefficients along a range, as a figure
             notes, steps                 the text that the commands print
               structure_labels             which tensor structures a result in it belongs to
               number_tables                the numbers of one point
               closed_forms                 Laurent coefficients in polylogarithms
               expansion_text               an expansion in a small scale
               remainders                   the order of an expansion's terms, and its O(…)
               text_lines                   where a long formula breaks
               series_text                  a sum of series, with a line for each
               typeset                      the same in LaTeX
             reductions                   sums of masters, as JSON, text or code

To read another kind of diagram file:

1. Write a module here with `parse(text, path, points) -> Diagram`, which does not import
   `diagram_file`. For our keys in another syntax, it hands their tree to `diagram_keys.diagram`. For
   another program's file, it calls one of Diagram's constructors. Both check the physics, and inside
   `errors.located` their messages get your lines.
2. Raise InputError, with the file and the line, for every fault of syntax.
3. Enter `parse` under its suffix in `diagram_file.PARSERS`. `feyn.load` and all commands then read it.

To write results in another format:

1. Write a module here that turns `records` into text, and neither prints nor opens its output.
2. Call it from a command in feyn/cli, as `export` calls `result_table`, and save the text with
   `storage.files.write_new`.

Either way, describe it in docs/ and test it in tests/feyn/formats. Another language for formulas is
an entry in `notation.formulas.PRINTERS`, with its marks for a comment in `notes.COMMENTS`.
"""
