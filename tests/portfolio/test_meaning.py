"""A column that changes the answer is used, or stops the reading with flags that are safe to follow."""

import pytest

from tests.portfolio.samples import figures, follow, read, refusal_of

# Each file, with its loans, borrowers and expected loss worked out by hand.
CLEAR = {
    "recovery": ("id,ead,recovery_rate,pd\nA,100,0.4,0.02\nB,200,0.7,0.02", 2, 2, 2.4),
    "recovery in percent": ("id,exposure,RR (%),pd\nA,100,40,0.02", 1, 1, 1.2),
    "recoveries so far": ("id,ead,lgd,recoveries,pd\nA,100,0.4,0,0.02\nB,50,0.4,12,0.02", 2, 2, 1.2),
    "count": ("segment,number_of_loans,exposure,pd\ncards,500,1000,0.02\nauto,300,900,0.03", 800, 800, 47),
    "grouped count": ('segment,# Accts,ead,pd\ncards,"1,250",1000,0.02', 1250, 1250, 20),
    "borrower as the id": ("Counterparty,ead,pd\nAcme,100,0.02\nAcme,50,0.02\nBirch,10,0.1", 3, 2, 4),
    "two borrowers of one name": ("customer_id,customer_name,ead,pd\n1,Li,100,0.02\n2,Li,50,0.02", 2, 2, 3),
    "lifetime beside one year": ("id,ead,PD (lifetime),PD 12m\nA,100,0.1,0.02", 1, 1, 2),
    "last year's beside this year's": ("id,ead,EAD 2023,pd,pd_prev\nA,100,80,0.02,0.5", 1, 1, 2),
    "one column twice": ("id,ead,PD,PD (%)\nA,100,0.02,2", 1, 1, 2),
    "original beside current": ("id,orig_amt,cur_bal,pd\nA,100,30,0.1", 1, 1, 3),
    "per mille": ("id,ead,PD (‰)\nA,1000,0.3", 1, 1, 0.3),
    "basis points": ("id,ead,PD (basis points)\nA,1000,3\nB,1000,80", 2, 2, 8.3),
    "units above": (",EUR m,,in %\nid,EAD,LGD,PD\nA,15,0.45,0.2\nB,12,0.4,0.3", 2, 2, 0.0279),
    "units below": ("id,EAD,LGD,PD\n,EUR,%,bp\nA,100,45,20", 1, 1, 0.09),
    "units in a title": ("Figures in %\nid,ead,lgd,pd\nA,100,45,0.05\nB,200,40,2", 2, 2, 1.6225),
    "units in a footnote": ("id,ead,pd\nA,100,0.5\nB,200,0.2\nNote: PD in per cent.", 2, 2, 0.9),
    "a level in a title": ("VaR at 99.9%\nid,ead,pd\nA,100,0.5", 1, 1, 50),
    "two rows of header": ("Client,EAD,PD,,LGD\n,€m,Lifetime,12m,%\na,100,0.04,0.01,45", 1, 1, 0.45),
    "undrawn": ("id,drawn,undrawn,ccf,pd\nA,100,50,50%,0.1\nB,20,-,,0.1", 2, 2, 14.5),
    "nothing drawn": ('id,drawn,undrawn,ccf,pd\nA,-,"2,000",0.5,0.1\nB,"1,000.5",0,0.5,0.2', 2, 2, 300.1),
    "limit": ("id,balance,credit limit,CCF,pd\nA,100,150,0.2,0.1\nB,20,10,0.2,0.1", 2, 2, 13),
    "undrawn beside an EAD": ("id,ead,drawn,undrawn,ccf,pd\nA,125,100,50,0.5,0.1", 1, 1, 12.5),
    "converted already": ("id,currency,EAD (EUR),pd\nA,EUR,100,0.1\nB,JPY,50,0.1", 2, 2, 15),
    "default without a PD": ("id,ead,pd,Default flag\nA,100,0.1,N\nB,50,,Y", 2, 2, 60),
    "german": (
        "Beträge in TEUR\nKontonr.;Kundennr.;Inanspruchnahme;Offene Zusage;CCF;Ausfallwahrscheinlichkeit in %;"
        "Erlösquote in %\n1;100;1.200,0;400,0;0,75;2;55\n2;100;400,0;0;0,75;2;70",
        2,
        1,
        15.9,
    ),
    "french": (
        "Code tiers;Encours (k€);Probabilité de défaut à 1 an;Taux de récupération\nT1;1 200;1 %;55 %\nT1;300;1 %;60 %",
        2,
        1,
        6.6,
    ),
    "spanish": ("Cartera;Nº de operaciones;Saldo vivo;PD media;Severidad\nA;12.500;1000;1%;20%", 12500, 12500, 2),
    "a count of live accounts": ("segment,No. of active accounts,ead,pd\ncards,500,1000,0.02", 500, 500, 20),
    "a volume that counts": ("segment,Volume (#),Volume (EUR),pd\ncards,500,1000,0.02", 500, 500, 20),
    "joint borrowers": ("loan id,number of borrowers,balance,pd\n7,2,100,0.02\n8,1,50,0.02", 2, 2, 3),
    "a unit in a marked footnote": ("id,ead,lgd,PD (1)\nA,100,0.4,0.5\nB,200,0.4,0.2\n(1) in per cent", 2, 2, 0.36),
    "an expected loss that needs no LGD": ("id,exposure,PD (bp),EL\nA,100,200,2\nB,300,100,3", 2, 2, 5),
    "a closed loan that holds nothing": ("id,ead,pd,status\nA,100,0.1,Open\nB,0,0.1,Closed", 2, 2, 10),
    "one less the LGD": ("id,ead,pd,1 - LGD\nA,100,0.1,0.7", 1, 1, 3),
    "one less the recovery": ("id,ead,pd,1-Recovery\nA,100,0.1,0.7", 1, 1, 7),
    "one year": ("id,ead,1-year PD\nA,100,0.1", 1, 1, 10),
    "a hundred times the PD": ("id,ead,PD (x100)\nA,100,0.5\nB,100,2", 2, 2, 2.5),
    "no vowels": ("DBTR_ID,OTSTNDNG_NMNL_AMNT,PD\nD7,100,0.01\nD7,50,0.01", 2, 1, 1.5),
    "a supervisor's form": (
        "Exposure class,Original exposure pre conversion factors,Exposure value,Exposure weighted average PD (%),"
        "Exposure weighted average LGD (%),Risk weighted exposure amount,Number of obligors\n"
        "0005,0020,0110,0010,0230,0260,0300\nBanks,1500,1200,0.05,45,200,12\nEquity,-,-,-,-,-,-\nSME,900,800,1.2,40,700,55",
        67,
        67,
        4.11,
    ),
}


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_column_is_used(name, tmp_path):
    text, *expected = CLEAR[name]
    assert figures(read(tmp_path, text)) == pytest.approx(expected)


# Each file, with what each flag in its refusal leads to.
DOUBTFUL = {
    "Segment,Number,EAD,PD\nA,5000,100,0.02\nB,3000,200,0.03": {
        "--column count=Number": (8000, 8000, 8),
        "--column count=": (2, 2, 8),
    },
    "segment,Stuks,ead,pd\na,500,100,0.05\nb,30,100,0.05": {
        "--column count=Stuks": (530, 530, 10),
        "--column count=": (2, 2, 10),
    },
    "customer,number of loans,ead,pd\nAcme,3,100,0.02": {
        '--column count="number of loans"': (3, 3, 2),
        "--column count=": (1, 1, 2),
    },
    "segment,loans,Average balance,pd\na,10,5,0.1": {
        "--column copies=loans": (10, 10, 5),
        "--column count=loans": (10, 10, 0.5),
    },
    "id,loan_amount,current_balance,pd\n1,1000,250,0.1": {
        "--column ead=loan_amount": (1, 1, 100),
        "--column ead=current_balance": (1, 1, 25),
    },
    "id,original balance,pd\n1,1000,0.1": {'--column ead="original balance"': (1, 1, 100)},
    "id,ead,PD TTC,PD PIT\nA,100,0.02,0.03": {'--column pd="PD TTC"': (1, 1, 2), '--column pd="PD PIT"': (1, 1, 3)},
    "id,ead,pd,lgd,lgd_downturn\nA,100,0.1,0.4,0.5": {
        "--column lgd=lgd": (1, 1, 4),
        "--column lgd=lgd_downturn": (1, 1, 5),
    },
    "id,ead,pd,lgd,recovery\nA,100,0.1,0.4,0.5": {
        "--column lgd=lgd": (1, 1, 4),
        "--column recovery=recovery": (1, 1, 5),
        "--column recovery=": (1, 1, 4),
    },
    "id,ead,pd,Återvinning\nA,100,0.1,0.6": {
        "--column lgd=Återvinning": (1, 1, 6),
        "--column recovery=Återvinning": (1, 1, 4),
        "--column lgd=": (1, 1, 10),
    },
    "id,exposure,ead,lgd,pd\nA,30,100,0.4,0.1": {
        "--column ead=ead": (1, 1, 4),
        "--column exposure=exposure": (1, 1, 3),
    },
    "id,ead,pd_5y\nA,100,0.1": {"--column pd=pd_5y": (1, 1, 10)},
    "Lifetime PDs\nid,ead,pd\nA,100,0.1": {"--column pd=pd": (1, 1, 10)},
    "id,ead,pd,horizon\nA,100,0.1,5": {"--column horizon=": (1, 1, 10)},
    "id,ead,pd,is_defaulted\nA,100,0.1,FALSE\nB,50,0.1,TRUE": {
        "--column defaulted=is_defaulted": (2, 2, 60),
        "--column defaulted=": (2, 2, 15),
    },
    "id,ead,pd,Stage\nA,100,0.1,1\nB,50,0.1,3": {
        "--column defaulted=Stage": (2, 2, 60),
        "--column defaulted=": (2, 2, 15),
    },
    "id,ead,pd,rating\nA,100,0.1,BB\nB,50,0.1,D": {
        "--column defaulted=rating": (2, 2, 60),
        "--column defaulted=": (2, 2, 15),
    },
    "id,x,ead,pd\nA,EUR,100,0.1\nB,JPY,2000,0.1": {
        "--fx EUR=1,JPY=0.5": (2, 2, 110),
        "--column currency=": (2, 2, 210),
    },
    "id,unit,ead,pd\nA,thousands,100,0.1\nB,millions,2,0.1": {"--column scale=": (2, 2, 10.2)},
    "id,balance,undrawn,pd\nA,100,50,0.1": {"--ccf 0.5": (1, 1, 12.5), "--column undrawn=": (1, 1, 10)},
    "id,exposure,undrawn,ccf,pd\nA,100,50,0.2,0.1": {
        "--column undrawn=undrawn": (1, 1, 11),
        "--column undrawn=": (1, 1, 10),
    },
    "id,notional,ccf,pd\nA,100,0.2,0.1": {"--column undrawn=notional": (1, 1, 2), "--column ccf=": (1, 1, 10)},
    "id,entity,ead,pd\na,Acme,100,0.1\nb,Acme,50,0.1": {
        "--column borrower=entity": (2, 1, 15),
        "--column borrower=": (2, 2, 15),
    },
    "id,partner_no,ead,pd\na,7,100,0.1\nb,7,50,0.1\nc,8,10,0.2": {
        "--column borrower=partner_no": (3, 2, 17),
        "--column borrower=": (3, 3, 17),
    },
    "id,counterparty,ead,pd\na,Bank,100,0.1\nb,Bank,50,0.1": {
        "--column borrower=counterparty": (2, 1, 15),
        "--column borrower=": (2, 2, 15),
    },
    "id,client,ead,pd\na,Acme Ltd.,100,0.1\nb,ACME LTD,50,0.1": {"--column borrower=client": (2, 2, 15)},
    "Pool,Industry,Population,ead,pd\nP1,a,500,100,0.05\nP2,a,30,100,0.05": {
        "--column count=Population": (530, 530, 10),
        "--column count=": (2, 2, 10),
    },
    "id,loan_amnt,out_prncp,pd\na,9000,3000,0.1\nb,5000,5000,0.1\nc,2500,1500,0.1": {
        "--column ead=loan_amnt": (3, 3, 1650),
        "--column ead=out_prncp": (3, 3, 950),
    },
    "Product,Grade,Obs,ead,pd\na,G1,500,100,0.05\na,G2,30,100,0.1\nb,G1,70,100,0.05": {
        "--column count=Obs": (600, 600, 20),
        "--column count=": (3, 3, 20),
    },
    "Score band,n_obs,ead,pd\na,500,10,0.1\nb,130,20,0.1\nc,820,55,0.1\nd,300,15,0.2": {
        "--column count=n_obs": (1750, 1750, 11.5),
        "--column count=": (4, 4, 11.5),
    },
    "segment,Accounts (000s),ead,pd\ncards,12,100,0.05": {"--column count=": (1, 1, 5)},
    "id,ead,PD (to term)\nA,100,0.1": {'--column pd="PD (to term)"': (1, 1, 10)},
    "id,Sponsor,ead,pd\n" + "".join(f"L{k},{'ABCDEF'[k // 2]},10,0.{k // 2 % 3 + 1}\n" for k in range(12)): {
        "--column borrower=Sponsor": (12, 6, 24),
        "--column borrower=": (12, 12, 24),
    },
    "id,ead,pd,Haircut\nA,100,0.1,0.3": {"--column lgd=": (1, 1, 10)},
    "id,ead,pd,EL\nA,100,0.1,4.5": {"--column lgd=": (1, 1, 10)},
    "id,ead,PD*\nA,100,0.1\n* cumulative over the life of the loan": {'--column pd="PD*"': (1, 1, 10)},
    **{
        f"id,ead,pd,{header}\nA,100,0.1,{sound}\nB,50,0.1,{marked}": {
            f"--column {field}={header}": used,
            f"--column {field}=": (2, 2, 15),
        }
        for field, used, columns in [
            ("defaulted", (2, 2, 60), "IFRS9_bucket,1,3 default_date,,2026-05-01 quality,Pass,Doubtful"),
            ("defaulted", (2, 2, 60), "classification,Pass,Loss status,Current,Default:legal Bankruptcy,N,Y"),
            ("scope", (1, 1, 10), "status,Open,Closed(paid) exclude_from_ec,,x"),
            ("scope", (1, 1, 10), "status,Active,Repaid in_scope,Y,N excluded,0,1 direction,Long,Short"),
        ]
        for header, sound, marked in (column.split(",") for column in columns.split())
    },
    "id,ead,pd\na,100,0.1\na,50,0.1": {"--column borrower=id": (2, 1, 15), "--column id=": (2, 2, 15)},
    "Date,Customer,ead,pd\n2024-11-30,a,1,0.1\n2024-11-30,b,5,0.1\n2024-12-31,a,1,0.1\n2024-12-31,b,4,0.1": {
        "--column snapshot=": (4, 2, 1.1)
    },
    "id,ead,lgd,pd\nA,100,45,0.02\nB,100,40,0.01": {"--unit lgd=percent": (2, 2, 1.3)},
    "id,ead,pd\nA,100,3\nB,100,80": {"--unit pd=percent": (2, 2, 83), "--unit pd=bp": (2, 2, 0.83)},
    "id,ead,pd\nA,100,120\nB,100,450": {"--unit pd=bp": (2, 2, 5.7)},
    "id,ead,pd\nA,100,0.1\nB,100,0.4\nC,100,2.5": {"--unit pd=percent": (3, 3, 3)},
    "id,ead,LGD %,pd\nA,100,40,0.5": {"--unit pd=percent": (1, 1, 0.2), "--unit pd=fraction": (1, 1, 20)},
    ",,%\nid,ead,pd\nA,100,0.02": {"--unit pd=percent": (1, 1, 0.02), "--unit pd=fraction": (1, 1, 2)},
}


@pytest.mark.parametrize("text", DOUBTFUL)
def test_a_doubtful_column_is_refused_and_each_hint_does_what_it_says(text, tmp_path):
    outcomes = {flag: figures(read(tmp_path, text, flag)) for flag in follow(refusal_of(tmp_path, text))}
    assert outcomes == {flag: pytest.approx(expected) for flag, expected in DOUBTFUL[text].items()}


@pytest.mark.parametrize(
    "text",
    [
        "id,ead,lgd,pd\nA,100,0.4,0.02\nB,20,1.05,0.02\nC,20,0.5,0.02",
        "id,ead,lgd,pd\nA,100,0.4,0.02\nB,20,45,0.02",
        "id,ead,lgd,pd\nA,100,0.4,0.02\nB,20,0.4,1.5\nC,20,0.5,0.03",
    ],
)
def test_one_large_value_among_fractions_is_a_bad_row(text, tmp_path):
    message = refusal_of(tmp_path, text)
    assert "line 3 ('B')" in message and "--unit" not in message


def test_the_words_that_keep_a_row_in_scope_are_named(tmp_path):
    portfolio = read(tmp_path, "id,ead,pd,x\nA,100,0.1,Open\nB,50,0.1,Gone\nC,7,0.1,Closed", "--column scope=x")
    assert portfolio.ids == ("A", "B") and "kept the rows in which 'x' says 'Gone', 'Open'" in portfolio.assumptions


HARMLESS = {
    **dict.fromkeys(["interest_rate", "ltv", "weight", "utilisation", "EAD share", "pd_stressed"], ("0.3", "0.6")),
    **dict.fromkeys(["rwa", "expected_loss", "collateral_value", "limit", "original_amount", "balance"], ("70", "900")),
    **dict.fromkeys(["num_employees", "credit_score", "days_past_due", "maturity", "period", "PD band"], ("3", "120")),
    **dict.fromkeys(["country", "county", "account_manager", "branch_code", "customer_type", "status"], ("X1", "X1")),
    **dict.fromkeys(["pd_model", "lgd_source", "recovery", "curve"], ("default", "workout")),
    **dict.fromkeys(["start_date", "default_date", "reporting_date", "PD date"], ("2020-01-01", "2021-06-30")),
    **dict.fromkeys(["undrawn", "default_flag", "lgd_sd", "count"], ("", "")),
    "scope 1": ("0", "830"),
    "term": ("Long", "Short"),
    "product": ("Prepaid", "Credit"),
    "deal status": ("Closed", "Closed"),
    "collateral_currency": ("EUR", "JPY"),
    "currency": ("EUR", "eur"),
    "horizon": ("1Y", "12 months"),
    "rating": ("A", "D"),
    "prior_default": ("0", "1"),
}


@pytest.mark.parametrize("header", HARMLESS)
def test_a_column_that_cannot_matter_changes_nothing(header, tmp_path):
    first, second = HARMLESS[header]
    text = f"id,ead,lgd,pd,{header}\nA,100,0.4,0.02,{first}\nB,250,0.4,0.02,{second}"
    assert figures(read(tmp_path, text)) == pytest.approx((2, 2, 2.8))


@pytest.mark.parametrize(
    ("text", "flags", "unit", "total"),
    [
        ("EAD EUR m,Average PD\n15,0.1", "", "EUR m", 15),
        ("EAD (TEUR),PD\n15,0.1", "", "EUR k", 15),
        ("Book, in USD thousands\nEAD,PD\n15,0.1", "", "USD k", 15),
        ("Loans above 5m\nEAD,PD\n15,0.1", "", "", 15),
        ("EAD,PD\n£15,0.1", "", "GBP", 15),
        ("EAD (m),PD,ccy\n15,0.1,EUR\n1000,0.1,JPY", "--fx EUR=1,JPY=0.006", "EUR m", 21),
        ("EAD,PD\n€15,0.1\n$10,0.1", "--fx eur=1.1,usd=1", "USD", 26.5),
    ],
)
def test_currency_and_scale_are_carried_along(text, flags, unit, total, tmp_path):
    summary = read(tmp_path, text, flags).reconciliation()
    assert (summary["unit"], summary["figures"]["total_ead"]) == (unit, total)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("ead,pd,ccy\n1,0.1,EUR\n1,0.1,JPY", "--fx EUR=1", "no rate for 'JPY'"),
        ("ead,pd,ccy\n1,0.1,EUR\n1,0.1,", "--fx EUR=1", "line 3, column 'ccy'"),
        ("drawn,undrawn,ccf,pd\n,5,0.5,0.1", "", "column 'drawn': the value is missing"),
        ("ead,1-PD\n1,0.9", "", "no column gives pd"),
        ("ead,PD (logit)\n1,0.9", "", "no column gives pd"),
        ("ead,pd\n1,0.1", "--fx EUR=1", "--column currency=NAME"),
        ("ead,pd,ccy\n1,0.1,JPY", "--fx EUR=1,JPY=0,006", "decimal point"),
        ("ead,pd,loading_north,loading_south\n1,0.1,0.3,0.2", "", "--factor-correlation"),
        ("ead,pd,lgd,lgd_alpha,lgd_beta\n1,0.1,0.4,2,3", "", "Add a column lgd_sd"),
    ],
)
def test_what_is_lacking_is_named(text, flags, words, tmp_path):
    assert words in refusal_of(tmp_path, text, flags)
