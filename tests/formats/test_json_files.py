import pytest
from conftest import TEST_B
from hypothesis import given
from oracle import INSTANCES

from ocp_verify.formats import instance_json

EDGES = '"edges": {"E": ["a"]}'


@given(INSTANCES)
def test_round_trip(instance):
    for budget in (None, 7, 2**64 + 1, 2**5000 + 3):
        with_budget = instance.with_budget(budget)
        assert instance_json.loads(instance_json.dumps(with_budget)) == with_budget


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (f'{{"weights": {{"a": {weight}}}, {EDGES}}}', f'label "a" has the weight {shown}')
            for weight, shown in [(0, 0), (-1, -1), (1.5, 1.5), ("true", "true"), ("NaN", "nan")]
        ),
        (f'{{"weights": {{"a": "1"}}, {EDGES}}}', "positive whole number"),
        (f'{{"weights": {{"a": {"9" * 5000}}}, {EDGES}}}', "2^4096 or more"),
        (f'{{"weights": {{"b": 1}}, {EDGES}}}', 'edge "E" holds "a", which has no weight'),
        (f'{{"weights": {{"a": 1}}, {EDGES}, "required": ["z"]}}', '"required" holds "z"'),
        (f'{{"weights": {{"a": 1, "a": 2}}, {EDGES}}}', 'duplicate key "a"'),
        (f'{{"weights": {{"a": 1}}, {EDGES}, "budjet": 3}}', 'did you mean "budget"?'),
        (f'{{"weights": {{"a": 1}}, {EDGES}, "budget": -3}}', "must not be negative"),
        (f'{{"weights": {{"a": 1}}, {EDGES}, "format": "ocp/9"}}', 'reads "ocp/1"'),
        (f'{{"weights": {{"a": 1}}, {EDGES}}}', "there is no budget"),
        ('{"weights": {"a": 1}, "edges": {"E": {"a": 1}}}', "must be a list of labels"),
        ('{"weights": {"a": 1}, "edges": {"E": [["a"]]}}', "is not a string"),
        ('{"weights": [], "edges": {}}', '"weights" is []'),
        ('{"weights": {}}', '"edges" is missing'),
        ('{"weights":\n{"a" 1}}', "line 2, column 6: not valid JSON"),
        ("[1]", "expected an object"),
        ("[" * 100_000, "nested too deeply"),
        (" \n", "the file is empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_files_exit_2_with_the_cause(cli, tmp_path, text, cause):
    path = tmp_path / "bad.json"
    path.write_text(text)
    run = cli("decide", path)
    assert run.status == 2
    assert run.out == ""
    assert run.err.startswith(f"ocp-verify: {path}: ")
    assert cause in run.err
    assert run.err.count("\n") == 1


def test_standard_input(cli):
    assert cli("solve", "-", "--json", stdin=TEST_B.read_bytes()).json["cost"] == "292"
