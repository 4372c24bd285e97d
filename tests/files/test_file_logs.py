"""Weather files and loggers' exports. The samples are made up, in the layouts of the programs that write them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from refoil.components import Series
from refoil.errors import InputError
from refoil.files import layout, plain
from refoil.files.series import read_series

HOURS = [0, 3600, 7200]


@pytest.fixture
def read(tmp_path):
    def read(text, column=None, unit="K", **options):
        (path := tmp_path / "log.txt").write_bytes(text.encode())
        return read_series(path, column, unit, **options)

    return read


def rows(header, *stamps, delimiter=","):
    return "\n".join([header, *(f"{stamp}{delimiter}{7.0 - k}" for k, stamp in enumerate(stamps))])


def epw(stamps, values):
    preamble = "LOCATION,Nowhere,-,XXX,none,0,60.0,11.0,1.0,20\n" + "COMMENTS,\n" * 6 + "DATA PERIODS,1,1,Data,Monday\n"
    return preamble + "".join(
        f"{stamp},0,?9?9,{value},-8.0,70,99000" + ",0" * 25 + "\n" for stamp, value in zip(stamps, values, strict=True)
    )


CAMPBELL = """"TOA5","Roof","CR300","88","CR300.Std.11","CPU:roof.CR300","515","Hourly"
"TIMESTAMP","RECORD","BattV","T_oil"
"TS","RN","Volts","Deg C"
"","","Min","Avg"
"2023-11-05 04:00:00",7,12.6,7
"2023-11-05 05:00:00",8,12.6,6
"2023-11-05 06:00:00",9,12.5,5
"""
HOBO = """"Plot Title: 777"
"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 777, SEN S/N: 777, LBL: coil)","Stopped (LGR S/N: 777)"
1,11/25/23 11:00:00 PM,44.6,
2,11/26/23 12:00:00 AM,42.8,
3,11/26/23 01:00:00 AM,41.0,Logged
"""
LABVIEW = """LabVIEW Measurement\t
Decimal_Separator\t,
Time\t08:15:00,25
***End_of_Header***\t

Channels\t2\t\t
Y_Unit_Label\tkPa\tdegC\t
X_Dimension\tTime\tTime\t
***End_of_Header***\t\t\t
X_Value\tShell\tOil\tComment
0,0\t510,5\t7,0
3600,0\t500,5\t6,0
7200,0\t490,5\t5,0
"""
KEYSIGHT = """Name:,Run 3
Total Channels:,2
Channel,Name,Function,Range
201,suction,DC Voltage,Auto
202,oil,Temp (Type K),None
Scan,Time,201 <suction> (VDC),Alarm 201,202 <oil> (C),Alarm 202
1,11/25/2023 09:00:00:250,1.1,0,7.0,0
2,11/25/2023 10:00:00:250,1.1,0,6.0,0
3,11/25/2023 11:00:00:250,1.1,0,5.0,0
"""
PVGIS = """Latitude (decimal degrees): 60.000
month,year
1,2011
2,2007
time(UTC),T2m,RH
20110115:2210,7.0,80
20110115:2310,6.0,80
20110116:0010,5.0,80

T2m: 2-m air temperature (degree Celsius)
RH: relative humidity (%)
PVGIS (c) European Union
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "column"),
    [
        (CAMPBELL, "T_oil"),
        (HOBO, "Temp"),
        (HOBO, "coil"),
        (LABVIEW, "Oil"),
        (KEYSIGHT, "202"),
        (KEYSIGHT, "oil"),
        (PVGIS, "T2m"),
        (PVGIS, None),
        (epw(["1987,3,31,23", "1987,3,31,24", "2004,4,1,1"], [7, 6, 5]), None),
        (rows("MESS_DATUM;T [degC]", 2023113022, 2023113023, 2023120100, delimiter=";"), None),
        (rows("Station,7a\nYear,Month,Day,Hour,T [degC]", "2023,12,31,23", "2023,12,31,24", "2024,1,1,1"), None),
        (rows("YR,MO,DY,HR,Min,T [degC]", "2024,2,28,23,30", "2024,2,29,0,30", "2024,2,29,1,30"), None),
        (rows("Date,Hour,T [degC]", "2024-02-28,23", "2024-02-29,0", "2024-02-29,1"), None),
        (rows("Date,Time,T [degC]", "2024-02-28,23:00", "2024-02-28,24:00", "2024-02-29,01:00"), None),
        (rows("Date,CET,T [degC]", "2024-02-28,23:00", "2024-02-29,00:00", "2024-02-29,01:00"), None),
        (rows("Hour,T [degC]", 0, 1, 2), None),
    ],
)
def test_the_table_and_its_clock_are_found(read, text, column):
    times, values = read(text, column)
    assert_allclose(times, HOURS, atol=1e-9)
    assert_allclose(values, [280.15, 279.15, 278.15])


def test_a_stamp_is_not_counted_even_if_the_user_calls_it_hours(read):
    text = rows("stamp,T [degC]", 2023113022, 2023113023, 2023120100)
    assert_array_equal(read(text, columns={"stamp": "time [h]"})[0], HOURS)


def test_an_axis_that_is_not_time_is_not_read_as_time(read):
    with pytest.raises(InputError, match="column of time"):
        read(LABVIEW.replace("\tTime\tTime", "\tFrequency\tFrequency"), "Oil")


def test_a_typical_year_is_one_year_and_repeats(tmp_path):
    hours, years = pd.date_range("2001-01-01", periods=8760, freq="h"), [1988, 2004, 1996, 1979] * 3
    stamps = [f"{years[t.month - 1]},{t.month},{t.day},{t.hour + 1}" for t in hours]
    (path := tmp_path / "year.epw").write_text(epw(stamps, hours.month))
    series = Series.from_file(path, None, "K")
    assert_array_equal(series.times, 3600.0 * np.arange(8760))
    assert series(400 * 86400.0) == pytest.approx(275.15)  # February again
    assert series(8759.5 * 3600) == pytest.approx(273.15 + 6.5)


def test_a_jump_of_years_within_a_month_is_a_gap(read):
    with pytest.warns(UserWarning, match="gap of up to 366 days before row 4"):
        read(rows("time,T [K]", "2023-05-09 10:00", "2023-05-09 11:00", "2024-05-09 12:00", "2024-05-09 13:00"))


@pytest.mark.parametrize("times", [(0, 1, 2, 50, 51), (0, 50, 51, 52), (0, 1, 2, 50), (0, 1, 2, 50, 100, 101, 102)])
def test_a_gap_is_reported_wherever_it_is(read, times):
    with pytest.warns(UserWarning, match="gap"):
        read(rows("t [s],T [degC]", *times))


@pytest.mark.parametrize(
    ("day", "clock"), [("03-12", "01:00 01:30 03:00 03:30 04:00"), ("11-05", "01:00 01:30 01:00 01:30 02:00")]
)
def test_a_change_of_clock_needs_its_zone(read, day, clock):
    text = rows("time,T [degC]", *(f"2023-{day} {each}" for each in clock.split()))
    assert_array_equal(read(text, timezone="America/Chicago")[0], 1800.0 * np.arange(5))
    with warnings.catch_warnings(action="error"), pytest.raises((InputError, UserWarning), match="timezone="):
        read(text)


def test_a_wrong_zone_is_refused(read):
    text = rows("time,T [degC]", "2023-03-12 01:30", "2023-03-12 02:30")
    with pytest.raises(InputError, match="does not exist in America/Chicago"):
        read(text, timezone="America/Chicago")
    with pytest.raises(InputError, match="Europe/Berlin"):
        read(text, timezone="Berlin")


@pytest.mark.parametrize("code", ["-999", "-9999.0", "9999", "9.9E+37", "-9.90000000E+37", "-99.9", "999.9"])
@pytest.mark.parametrize(("header", "unit"), [("T [degC]", "K"), ("p [bar]", "Pa")])
def test_a_code_for_no_reading_is_skipped_by_row(read, code, header, unit):
    with pytest.warns(UserWarning, match="row 3.*code"):
        times, _ = read(f"t [s],{header}\n0,5\n1,{code}\n2,6\n3,7\n", unit=unit)
    assert_array_equal(times, [0, 2, 3])


def test_a_reading_that_looks_like_a_code_is_kept_among_its_like(read):
    assert len(read("t [s],T [degC]\n0,99.7\n1,99.9\n2,100.2\n")[0]) == 3
    assert len(read("t [s],p [hPa]\n0,999.7\n1,999.9\n2,1000.2\n", unit="Pa")[0]) == 3
    with pytest.warns(UserWarning, match="row 10"):
        assert len(read(epw(["2001,1,1,1", "2001,1,1,2", "2001,1,1,3"], [7, 99.9, 5]))[0]) == 2


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ","), (" ", ".")])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_long_plain_log_reads_as_it_does_cell_by_cell(read, monkeypatch, delimiter, decimal, line_end):
    frame = pd.DataFrame({"t[s]": 0.5 * np.arange(9000), "T[degC]": np.sin(np.arange(9000)), "p[bar]": 5.25})
    frame.iloc[7000, 1] = -999
    text = "Rig\n" + frame.to_csv(sep=delimiter, decimal=decimal, index=False, float_format="%.4f")
    text = "\n".join([*text.splitlines(), "", ""]).replace("\n", line_end)
    made = []
    monkeypatch.setattr(plain.PlainTable, "keep_data", lambda table, _: made.append(table))
    with pytest.warns(UserWarning, match="row 7003"):
        fast = read(text)
    monkeypatch.setattr(layout, "LEAST_BYTES", np.inf)
    with pytest.warns(UserWarning, match="row 7003"):
        assert_allclose(fast, read(text), rtol=1e-14)
    assert len(made) == 1
