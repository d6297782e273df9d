"""%alphabet, and letters in files, commands and pictures."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode.cli import application
from cfgcode.grammar.messages import all_words


def code_of(text):
    return cfgcode.from_text(f"#% format 2\n{text}")


def words_of(code):
    return sorted(
        " ".join(code.alphabet[each] for each in word) for word in all_words(code.messages, code.size)
    )


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(line, text=None, status=0):
        (tmp_path / "given.txt").write_text(text or "")
        done = CliRunner().invoke(application, line.split() + ["given.txt"] * (text is not None))
        assert done.exit_code == status, done.output
        return done.stderr if status else done.stdout

    return command


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("%alphabet A C G T\nS -> 'AC' letter(x) for x in 2..3", ["A C G", "A C T"]),
        ("S -> bits(0b1001, 4)\n  %alphabet A, C, G, T  # anywhere", ["G C"]),
        ("%alphabet 256\nS -> 255 '7 10' | letter(3) 0 0", ["255 7 10", "3 0 0"]),
        ("%param m = 2\n%alphabet (m + 1)\nS -> '02' | 21", ["0 2", "2 1"]),
        ("%alphabet -1 0 +1\nS -> '-1 +1' | '0 0'", ["-1 +1", "0 0"]),
        ("%alphabet L R\nS -> letter(x) 'R' bits(x, 1) for x in 0..1", ["L R L", "R R R"]),
        ("%alphabet a b c\n%length 2\nS -> 'c' S | 'a' | 'b'", ["c a", "c b"]),
        ("%alphabet 3\nS -> A 2 | 2 A\nA -> 1 | 2", ["1 2", "2 1", "2 2"]),
        ("%alphabet 4\n%use P = repetition:4\nS -> P", ["0 0", "3 3"]),
        ("S -> letter(1) letter(0)", ["1 0"]),
        ("%let alphabet = 3\nS -> letter(7 %alphabet)\nletter(x) -> bits(x, 2)", ["0 1"]),
    ],
)
def test_words_and_their_messages_survive_writing(text, words):
    code = code_of(text)
    assert words_of(code) == words
    for compact in (False, True):
        again = cfgcode.from_text(cfgcode.to_text(code, compact=compact))
        assert again.alphabet == code.alphabet
        assert_array_equal(all_words(again.messages, code.size), all_words(code.messages, code.size))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%alphabet A C A\nS -> 'A'", "2:15: the letter 'A' is given twice"),
        ("%alphabet ACGT\nS -> 'A'", "letters need spaces"),
        ("%alphabet\nS -> 0", "the letters are missing"),
        ("%alphabet 257\nS -> 0", "from 2 to 256 letters"),
        ("%alphabet 2 ** 3\nS -> 0", "goes in brackets"),
        ("%let q = 3\n%alphabet q + 1\nS -> 0", "goes in brackets"),
        ("%alphabet 3\n%alphabet 3\nS -> 0", "given twice"),
        ("%alphabet A C G T\nS -> 'ACU'", "3:6: 'ACU' is not made of the letters A C G T"),
        ("%alphabet A C G T\nS -> A C", "Letters go in quotes"),
        ("%alphabet 3\nS -> letter(x) for x in 0..3", "x = 3: there is no letter 3"),
        ("%alphabet 3\nS -> bits(1, 2)", "no whole letters"),
        ("%alphabet 3\nS -> letter(u) for u in T\nT -> 1", "needs a binary code"),
        ("%alphabet 3\n%length 1\n%part T at (0,)\nT -> 1", "parts need a binary linear code"),
        ("%use D = dna\nS -> D", "%use needs a binary code"),
    ],
)
def test_mistakes_are_explained(text, message):
    with pytest.raises(cfgcode.InputError, match=message):
        code_of(text)


def test_facts():
    facts = cfgcode.info(cfgcode.load("ternary-golay"), weights=True)
    assert (facts.distance, facts.linear, facts.alphabet) == (5, None, ("0", "1", "2"))
    assert facts.weights == {0: 1, 5: 132, 6: 132, 8: 330, 9: 110, 11: 24}  # MacWilliams and Sloane
    (finding,) = cfgcode.check("#% format 2\n%alphabet x y z\nS -> A 'z' | 'z' A\nA -> 'y' | 'z'")
    assert "the word zz has two derivations" in finding.message


@pytest.mark.parametrize(
    "attempt",
    [
        cfgcode.extend,
        lambda code: cfgcode.save(code, "never.alist"),
        lambda code: cfgcode.bit_llrs(code, "ACAC", "symmetric:p=0.1"),
        lambda code: cfgcode.simulate(code, 1, channel="qam:4", decoders="hard"),
    ],
)
def test_what_needs_bits_says_so(attempt):
    with pytest.raises(cfgcode.InputError, match="binary code"):
        attempt(cfgcode.load("dna:length=4"))


@pytest.mark.parametrize(
    "text",
    [
        "ACGTAC\n",
        "acgtac\r\n",
        "# reads\n\nA, C, G, T, A, C,\n",
        ">read 1\nACG\nTAC\n",
        "['A' 'C' 'G' 'T' 'A' 'C']",
    ],
)
def test_files_of_letters(run, text):
    assert run("decode dna:length=6 --codewords", text) == "ACGTAC\n"
    assert run("decode dna:length=6 --codewords --channel edit", text) == "ACGTAC\n"


def test_a_barcode_of_golay_s_code(run, tmp_path):
    (tmp_path / "bar.cfg").write_text("#% format 2\n%alphabet C G T A\n%use G = golay:24\nS -> G\n")
    sent = run("encode bar.cfg", "101100111000")
    assert (
        sent
        == "".join(
            "CGTA"[2 * a + b]
            for a, b in cfgcode.golay(24).encode([1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 0, 0]).reshape(-1, 2)
        )
        + "\n"
    )
    for letter in "ACGT?":
        assert run("decode bar.cfg --codewords", sent[:2] + letter + sent[3:]) == sent


def test_a_tie_of_letters_is_told(run):
    lines = run("decode dna:length=4 --json", "ACGT\nAC?T\nA?TC").splitlines()  # AGTC and ACTC both fit
    assert [json.loads(line)["tie"] for line in lines] == [False, False, True]


def test_commands_pass_letters_and_samples(run, tmp_path):
    sent = run("encode ungerboeck:length=6", "101100111")
    samples = run("transmit --code ungerboeck:length=6 --channel psk:8,ebn0=20 --seed 0", sent)
    values = np.array(samples.split(), float).view(complex)
    assert_allclose(values, np.exp(1j * np.pi / 4 * np.array(list(sent.strip()), int)), atol=0.3)
    (tmp_path / "samples.txt").write_text(samples)
    values.astype("<c8").tofile(tmp_path / "r.cf32")
    np.save(tmp_path / "costs.npy", costs := np.abs(values[None, :, None] - 1j ** (np.arange(8) / 2)))
    np.savetxt(tmp_path / "costs.txt", costs[0])
    for source in (
        "samples.txt --channel psk:8,sigma=1",
        "r.cf32 --channel psk:8,sigma=1",
        "costs.npy --channel costs",
        "costs.txt --channel costs",
    ):
        answer = json.loads(run(f"decode ungerboeck:length=6 {source} --json --soft"))
        assert (answer["codeword"], answer["message"]) == (sent.strip(), "101100111")
        assert np.shape(answer["letter_probabilities"]) == (6, 8)
    assert run("transmit --channel symmetric:p=0,letters=12", "11 0 3") == "11 0 3\n"
    assert (
        run("decode varshamov-tenengolts --channel edit --codewords", "100000001\n10000000001")
        == "1000000001\n" * 2
    )
    run("simulate ternary-golay --channel psk:3 --ebn0 0,1 --frames 200 --workers 1 -o r.csv")
    assert [point.channel for point in cfgcode.read_results("r.csv")] == ["psk:3,ebn0=0", "psk:3,ebn0=1"]


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("decode dna:length=4", "ACGT\nACNT", ":2: letter 3 is 'N', which is not in the alphabet A C G T"),
        ("decode dna:length=4", "ACGTA", ":1: expected 4 letters, but found 5"),
        ("decode dna:length=4", "ACGT\n#REF!,C,G,T", ":2: letter 1 is '#'"),
        ("decode dna:length=4 --channel edit", "A,,G,T", ":1: a cell is empty"),
        ("decode dna:length=4 --format hex", "F", "hex holds bits"),
        ("encode dna:length=2 --output-format hex", "101", "hex output holds bits"),
        ("decode parity:4", "ACGT", "%alphabet"),
        ("transmit --channel psk:8,sigma=1", "0 7 1", "Other letters need --code"),
    ],
)
def test_commands_explain(run, line, text, message):
    assert message in run(line, text, status=2)


def test_pictures_show_letters_and_edits():
    assert "1 lost, 0 added" in (dot := cfgcode.draw("varshamov-tenengolts", "100000001", "edit").dot)
    assert "label=lost" in dot
    assert "+T" in cfgcode.draw("dna:length=6", "ACGTTAC", "edit").dot
    assert "label=G" in cfgcode.draw("dna:length=4", "AGTC", "symmetric:p=0.1").render("dot").decode()
    assert "1 corrected" in cfgcode.draw("repetition:6", [1, 0, 0.7, 0.6], "psk:8,sigma=0.5").dot


def test_a_used_matrix_says_its_kind_and_becomes_letters(tmp_path):
    (tmp_path / "rows.txt").write_text("1 0 1 1\n0 1 0 1\n")
    text = "#% format 2\n%alphabet C G T A\n%use M = rows.txt{}\nS -> M"
    (tmp_path / "tags.cfg").write_text(text.format(""))
    with pytest.raises(cfgcode.InputError, match=":matrix=generator"):
        cfgcode.load(tmp_path / "tags.cfg")
    (tmp_path / "tags.cfg").write_text(text.format(":matrix=generator"))
    assert cfgcode.load(tmp_path / "tags.cfg").encode([[1, 0], [0, 1]]).tolist() == [[2, 3], [1, 1]]
