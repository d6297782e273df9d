import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import bit_strings, printer
from cfgcode.files.words import WordFile


def command(
    code: options.Code,
    file: options.Words = None,
    output: options.Output = None,
    matrix: options.Matrix = None,
    form: options.Format = None,
    variable: options.Variable = None,
    layout: options.Layout = None,
) -> None:
    """Turn messages into codewords."""
    loaded = cfgcode.load(code, matrix=matrix)
    with printer(output) as write:
        for batch in WordFile(file, form, variable, layout).batches(loaded.dimension):
            write(bit_strings(loaded.encode(batch.bits())))
