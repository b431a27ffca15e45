"""Writes a random made-up plant as planners might: in mixed forms, with totals, copies and stray columns."""

import csv
import itertools
import random
from collections import Counter

import openpyxl

# name, area, from, to, amount, part, step, work centre, demand, length, width, total, period, code
WORDS = [
    "Name,Area m2,From dept,To dept,Trips per day,Part ID,Op No,Work center,"
    "Demand,Length,Width,Total,Period,No",
    "department,area,source,target,pallets,product,sequence,machine,quantity,length (m),width (m),"
    "Sum,Quarter,ID",
    "Abteilung,Fläche (m²),Von,Nach,Menge,Artikel,Vorgang,Arbeitsplatz,Stückzahl,"
    "Länge,Breite,Summe,Periode,Nr.",
    "Departamento,Superficie,Origen,Destino,Viajes,Pieza,Operación,Máquina,Demanda,"
    "Largo,Ancho,Total,Periodo,Código",
    "Setor,Área,De,Para,Cargas,Peça,Etapa,Posto de trabalho,Demanda,Comprimento,Largura,Soma,Período,Código",
    "Atelier,Surface,De,Vers,Trajets,Pièce,Opération,Poste,Demande,Longueur,Largeur,Somme,Période,Numéro",
    "Bölüm,Alan,Nereden,Nereye,Miktar,Parça,Operasyon,İş Merkezi,Talep,Uzunluk,Genişlik,Toplam,Dönem,Kod",
]
NAMES = ["Saw", "Laser cell", "Bending", "Weld 2", "Paint-line", "QC", "Montaj", "Stock, east", "Übergabe"]
PERIODS = [[""], [""], ["Q1", "Q2", "Q3"], ["2031", "2032"], ["Jan 2031", "Feb 2031"], ["Week 9", "Week 10"]]
PERIODS += [["M1", "M2", "M3"]]
SHEETS = {
    "floor": ["floor", "Halle"],
    "departments": ["departments", "Areas"],
    "flows": ["flows", "Material flow"],
}


def essence(instance):
    """The floor, the areas, and each period's flows with the routings' among them."""
    periods = []
    for index, period in enumerate(instance.periods):
        flows = Counter()
        for flow in period.flows:
            flows[flow.source, flow.target] += flow.amount
        for routing in instance.routings:
            for pair in itertools.pairwise(routing.steps):
                flows[pair] += routing.demand[min(index, len(routing.demand) - 1)]
        periods.append(dict(+flows))
    areas = {
        department.name: department.area[0] if department.area else department.width * department.height
        for department in instance.departments
    }
    return (instance.floor.width, instance.floor.height), areas, periods


class Planner:
    def __init__(self, seed):
        chance = self.chance = random.Random(seed)
        keys = "name area source target amount part step centre demand length width total period code"
        self.words = dict(zip(keys.split(), chance.choice(WORDS).split(","), strict=True))
        count = chance.randint(4, 7)
        self.periods = chance.choice(PERIODS)
        self.names = (
            chance.sample(NAMES, count) if self.maybe(0.8) else [str(each + 1) for each in range(count)]
        )
        self.sides = {name: (chance.randint(3, 15), chance.randint(3, 15)) for name in self.names}
        self.floor = (chance.randint(40, 70), chance.randint(30, 39))
        self.has_codes = False
        self.forms = []
        self.routes = {
            f"P-{100 + part}": (
                chance.sample(self.names, chance.randint(2, 4)),
                [chance.randint(5, 400) for _ in self.periods],
            )
            for part in range(chance.randint(3, 5))
        }
        self.flows = [Counter() for _ in self.periods]
        for steps, demand in self.routes.values():
            for (flows, amount), pair in itertools.product(
                zip(self.flows, demand, strict=True), itertools.pairwise(steps)
            ):
                flows[pair] += amount

    @property
    def truth(self):
        return (
            self.floor,
            {name: one * two for name, (one, two) in self.sides.items()},
            list(map(dict, self.flows)),
        )

    def maybe(self, share=0.3):
        return self.chance.random() < share

    def pick(self, *forms):
        self.forms.append(self.chance.choice(forms))
        return self.forms[-1]

    def strays(self, rows, *headers):
        for header in headers:
            if self.maybe(0.2):
                self.forms.append(header)
                rows = [[*row, self.chance.randint(2, 90) if at else header] for at, row in enumerate(rows)]
        return rows

    def floor_table(self):
        labels = [self.words["length"], self.words["width"]]
        labels, figures = ([*labels, "Height"], [*self.floor, 8]) if self.maybe() else (labels, [*self.floor])
        return (
            [labels, figures]
            if self.pick("floor across", "floor down") == "floor across"
            else list(map(list, zip(labels, figures, strict=True)))
        )

    def departments_table(self):
        words = self.words
        areas = self.truth[1]
        form = self.pick("area", "area", "sides", "units in cells", "unit row")
        rows = [
            [words["name"], words["area"]],
            *([name, f"{area} m²" if form == "units in cells" else area] for name, area in areas.items()),
        ]
        if form == "sides":
            rows = [
                [words[each] for each in ("name", "length", "width")],
                *([name, *own] for name, own in self.sides.items()),
            ]
        if not self.names[0].isdecimal() and self.maybe():
            self.has_codes = True
            rows = [[at or words["code"], *row] for at, row in enumerate(rows)]
        rows = self.strays(rows, "Operators", "Rent per year", "Area %")
        lead = [""] * self.has_codes
        if form != "sides" and self.maybe():
            rows.append([*lead, self.pick(words["total"], "Total area", "Whole shop"), sum(areas.values())])
        return [rows[0], [*lead, "", "m2"], *rows[1:]] if form == "unit row" else rows

    def flow_list(self):
        words = self.words
        pairs = list(self.flows[0])
        ends = [words["source"], words["target"]]
        if self.periods[1:] and self.pick("long list", "wide list") == "long list":
            is_telling = self.periods[0] not in ("2031", "M1")
            rows = [[self.pick(words["period"], *["Bucket"] * is_telling), *ends, words["amount"]]]
            for period, flows in zip(self.periods, self.flows, strict=True):
                rows += [[period, *pair, amount] for pair, amount in flows.items()]
                rows += [[f"{period} {words['total']}", "", "", flows.total()]] * self.maybe()
            return self.strays(rows, "Distance (m)")
        rows = [[*pair, *(flows[pair] for flows in self.flows)] for pair in pairs]
        header = [*ends, *(self.periods if self.periods[1:] else [words["amount"]])]
        if self.periods[1:] and self.maybe():
            header[2:] = [f"{words['amount']} {period}" for period in self.periods]
        if self.maybe(0.1):
            self.forms.append("scenarios")
            doubled = [[*row[:2], *(2 * each for each in row[2:]), "high"] for row in rows]
            return [[*header, "Scenario"], *([*row, "base"] for row in rows), *doubled]
        if self.periods[1:] and self.maybe(0.5):
            header.append(
                self.pick(words["total"], "Total 2031", "FY31" if "2031" in self.periods else "2031", "All")
            )
            rows = [[*row, sum(row[2:])] for row in rows]
        if self.maybe():
            rows.append([self.pick(words["total"], ""), "", *map(sum, list(zip(*rows, strict=True))[2:])])
        return self.strays(
            [header, *rows], "distance", "Unit price", "Weight kg", "Zeta", "Volume m3", "Trips %"
        )

    def chart(self, flows, corner, form):
        names = self.names
        empty = self.chance.choice(["", 0])
        diagonal = self.chance.choice([empty, "-"])
        cells = [[diagonal if one == two else flows.get((one, two), empty) for two in names] for one in names]
        numbers = list(range(1, len(names) + 1))
        if form == "bare chart":
            return [[cell or 0 for cell in row] for row in cells]
        if form == "numbered top" and not names[0].isdecimal():
            return [
                ["No", corner or "Department", *numbers],
                *([at, name, *row] for at, name, row in zip(numbers, names, cells, strict=True)),
            ]
        labels = numbers if form == "codes" and self.has_codes else names
        rows = [[corner, *labels], *([label, *row] for label, row in zip(labels, cells, strict=True))]
        if form == "chart with totals":
            rows[0].append(self.pick("Total out", "OUT"))
            for row, name in zip(rows[1:], names, strict=True):
                row.append(sum(amount for pair, amount in flows.items() if pair[0] == name))
            rows.append(
                [
                    "Total in",
                    *(sum(amount for pair, amount in flows.items() if pair[1] == name) for name in names),
                ]
            )
        return rows

    def charts(self):
        """Return sheets' suffixes with their tables."""
        form = self.pick("chart", "chart", "numbered top", "codes", "chart with totals", "bare chart")
        where = (
            self.pick("in sheets", "in titles", "in corners")
            if self.periods[1:] and form != "bare chart"
            else "in sheets"
        )
        found = []
        for period, flows in zip(self.periods, self.flows, strict=True):
            rows = self.chart(
                flows, period if where == "in corners" else self.chance.choice(["", "From / To"]), form
            )
            found.append(
                (period * (where == "in sheets"), [[f"Flows {period}"]] * (where == "in titles") + rows)
            )
        if self.maybe() and form != "bare chart":
            self.forms.append("distances")
            distances = {pair: self.chance.randint(5, 60) for pair in itertools.permutations(self.names, 2)}
            found.append((found[-1][0], [["Distance in metres"], *self.chart(distances, "", "chart")]))
        return found

    def routing_tables(self):
        words = self.words
        routes = self.routes
        form = self.pick("steps", "first row only", "no step column", "one cell", "operations", "machines")
        titles = self.periods if self.periods[1:] else [words["demand"]]
        is_apart = self.maybe()
        longest = max(len(steps) for steps, _ in routes.values())
        header = {
            "one cell": ["Route"],
            "operations": [f"Op {number + 1}" for number in range(longest)],
            "machines": self.names,
            "no step column": [words["centre"]],
        }.get(form, [words["step"], words["centre"]])
        rows = []
        for part, (steps, demand) in routes.items():
            own = {
                "one cell": [[self.chance.choice([" > ", "; ", " → "]).join(steps)]],
                "operations": [steps + [""] * (longest - len(steps))],
                "machines": [[steps.index(name) + 1 if name in steps else "" for name in self.names]],
                "no step column": [[step] for step in steps],
            }.get(form, [[10 * number, step] for number, step in enumerate(steps, start=1)])
            for at, row in enumerate(own):
                figures = [] if is_apart else [""] * len(demand) if at else demand
                rows.append(["" if at and form == "first row only" else part, *row, *figures])
        if form == "steps":
            self.chance.shuffle(rows)
        rows = self.strays(
            [[words["part"], *header, *titles * (not is_apart)], *rows],
            "Plant",
            "Setup minutes",
            "Units per hour",
        )
        demand = [[words["part"], *titles], *([part, *own] for part, (_, own) in routes.items())]
        return [("routings", rows), *[("demand", demand)] * is_apart]

    def tables(self):
        """Return each table's kind, the suffix of its sheet's name, and its rows."""
        tables = [("floor", "", self.floor_table()), ("departments", "", self.departments_table())]
        source = self.pick("list", "charts", "routings")
        if source == "routings":
            return tables + [(kind, "", rows) for kind, rows in self.routing_tables()]
        return tables + [
            ("flows", *each) for each in ([("", self.flow_list())] if source == "list" else self.charts())
        ]

    def sheets(self):
        naming = self.pick("own names", "own names", "other names", "Sheet1", "one sheet")
        sheets = {}
        is_beside = self.pick("below", "beside") == "beside"
        for number, (kind, suffix, rows) in enumerate(self.tables(), start=1):
            name = {"Sheet1": f"Sheet{number}", "one sheet": "Data"}.get(naming) or SHEETS.get(
                kind, [kind] * 2
            )[naming != "own names"]
            name = f"flows {suffix}" if suffix else name
            rows = [["Made-up works"], [], *rows] if name not in sheets and self.maybe(0.2) else rows
            if name in sheets and is_beside:
                width = max(map(len, sheets[name])) + 1
                pairs = itertools.zip_longest(sheets[name], rows, fillvalue=[])
                sheets[name] = [[*left, *[""] * (width - len(left)), *right] for left, right in pairs]
            else:
                sheets[name] = [*sheets[name], [], *rows] if name in sheets else rows
        if self.maybe(0.15):
            name = list(sheets)[-1]
            sheets[f"{name}{self.pick(' (2)', ' old')}"] = sheets[name]
        return sheets

    def write(self, folder):
        """Return the path of a workbook, or of the folder."""
        sheets = self.sheets()
        if self.pick("workbook", "csv") == "csv":
            delimiter = self.chance.choice(",;\t")
            for name, rows in sheets.items():
                with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                    width = max(map(len, rows))
                    csv.writer(file, delimiter=delimiter).writerows(
                        [*row, *[""] * (width - len(row))] for row in rows
                    )
            return folder
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name.endswith(" old") else "visible"
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(folder / "plant.xlsx")
        return folder / "plant.xlsx"
