"""What a template says about a user's own files comes in the chosen language."""

import pytest

from sae_teach._language import speaking
from sae_teach.course import AreaTemplate


def test_a_stop_and_a_readers_note_come_in_spanish(tmp_path, capsys):
    survey, records = tmp_path / "survey.csv", tmp_path / "records.csv"
    survey.write_text("cve,y,factor\n01,5,10\n02,s/d,10\n")
    records.write_text("cve,x\n01,1\n02,2\n")
    settings = {
        "SURVEY": survey, "AREA": "cve", "OUTCOME": "ingreso", "WEIGHT": "factor",
        "RECORDS": records, "RECORDS_AREA": "cve", "RESULTS": tmp_path,
    }  # fmt: skip
    stop = r"El archivo de encuesta no tiene la columna \['ingreso'\].*Corrija OUTCOME"
    with speaking("es"), pytest.raises(ValueError, match=stop):
        AreaTemplate(settings).read()
    assert "'s/d' se leyó como faltante en 1 celda de 'y'." in capsys.readouterr().out
