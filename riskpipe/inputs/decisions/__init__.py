"""Reading the planner's decisions from an edited result or from any table.

Read in this order:

    rows      the form that decisions take here, and how an error names them
    sheets    which sheets or layers of a file count, and their cells
    files     what is typed in a file, and what it only records
    projects  the cables that a project id stands for
    merging   new decisions over earlier ones, and conflicts

A decision is *typed* if someone entered or changed it in the file, and *recorded* if riskpipe wrote it there.
A file's *own plan* is the list of planned cables that a workbook or GeoPackage holds beside its projects.
"""
