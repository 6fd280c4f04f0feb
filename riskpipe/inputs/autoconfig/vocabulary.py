"""The words of column names, table names and values, in six languages and the common data models.

The languages are English, Dutch, German, Portuguese, Spanish and French. Words are in lower case, without
accents. One word may stand for several concepts.
"""

CONCEPTS = {
    # What identifies a row
    "id": "id ids ide idx identifier identificador identificacao identifiant identificatie kennung ref "
    "reference referencia key mrid uid uuid guid code cod codigo cd",
    "number": "number num no nr nbr nb nummer numero nro",
    "name": "name naam nome nom nombre label bezeichnung dsc desc description descricao omschrijving libelle",
    "row": "objectid oid fid globalid gid ogc index unnamed rowid",
    # What a row is
    "cable": "cable cables kabel kabels cabo cabos wire conductor condutor conducteur cnd",
    "line": "line lines lijn leiding leidingen leitung leitungen linha linhas linea lineas ligne lignes pipe "
    "pipes main mains watermain rohr tubo tuberia conduite canalisation verbinding register",
    "segment": "segment segments seg section sections sectie deel abschnitt trecho segmento tramo troncon "
    "branch edge ssd",
    "asset": "asset assets facility equipment component betriebsmittel ativo activo ouvrage object feature",
    "element": "element elemento",
    "fault": "fault faults failure failures failed outage outages incident incidents interruption "
    "interruptions break breaks burst bursts leak leaks event events storing storingen onderbreking "
    "onderbrekingen storung storungen stoerung stoerungen ausfall ausfalle unterbrechung schaden interrupcao "
    "interrupcoes ocorrencia ocorrencias falha falhas evento interrupcion interrupciones averia averias "
    "falla fallas incidencia incidencias corte cortes panne pannes coupure coupures defaut defauts fuite "
    "fuites casse rotura roturas lek breuk rohrbruch",
    "ticket": "ticket job order ordem orden melding case report",
    "customer": "customer customers cust custs consumer consumers klant klanten kunde kunden cliente "
    "clientes consumidor consumidores consumidora consumidoras client clients usager usagers abonnes foyers "
    "usuario usuarios suministros households huishoudens haushalte properties premises verbruiker "
    "letztverbraucher uc ucs ci",
    "connection": "connection connections aansluiting aansluitingen aansluit anschluss anschlusse "
    "hausanschluss ligacao conexion raccordement premise load loads ean mpan cups pdl prm zahlpunkt",
    "meter": "meter meters medidor compteur contador zahler",
    "source": "source sources substation substations station stations sub msr umspannwerk subestacao "
    "subestacion poste slack ext external bron quelle fonte fuente",
    "transformer": "transformer transformers transformator transformatoren transformador transformadores "
    "transformateur transformateurs trafo trafos xfmr tr untr",
    "feeder": "feeder feeders fdr circuit circuits alimentador alimentadores circuito depart abgang strang "
    "streng richting ctmt ctat",
    "network": "network subnet subnetwork net netwerk netz ortsnetz rede red reseau grid",
    "switch": "switch switches switchgear disconnector disconnect isolator sectionalizer sectionaliser lbs "
    "schakelaar schakelaars scheider schalter trenner trennstelle netopening chave chaves seccionadora "
    "seccionador seccionadores interrupteur interrupteurs sectionneur unse",
    "fuse": "fuse fuses cutout zekering zekeringen smeltveiligheid sicherung sicherungen fusivel fusiveis "
    "fusible fusibles",
    "breaker": "breaker breakers recloser reclosers cb vermogensschakelaar vermogenschakelaar "
    "leistungsschalter disjuntor disjuntores religador religadores disyuntor reconectador disjoncteur",
    "link": "busbar busbars jumper regulator regulators regulador reguladores rail sammelschiene "
    "barramento embarrado unre link links ramlig ramal ramais acometida acometidas branchement branchements",
    "service": "service services servicio servico gebruik bedrijf betrieb operacao operacion",
    "device": "device devices dispositivo dispositivos appareil appareils",
    "node": "node nodes bus buses busbar knoop knooppunt knoten nodo nudo noeud barra pac junction terminal",
    "foreign": "structure structures subnet river rivers railway tree trees soil duct ducts conduit trench "
    "pole poles generator gen sgen res storage shunt capacitor profile profiles measurement coordinates "
    "geodata plant valve valves hydrant hydrants lighting pip ugbt ugmt ugat uncr eq eqse eqre eqme eqcr",
    # Time
    "date": "date dates dt dat datum data fecha day dag tag dia jour datetime timestamp zeitpunkt",
    "time": "time tijd tijdstip zeit uhrzeit hora horario heure hr",
    "year": "year yr jaar jahr ano anio annee an",
    "month": "month maand monat mes mois",
    "start": "start started starting begin began beginn aanvang anfang inicio ini inicial debut comienzo "
    "occurred occurrence",
    "off": "off out",
    "on": "on",
    "reported": "reported rpt report received logged call created creation gemeld melding gemeldet meldung "
    "aviso signalement detected discovered",
    "end": "end ended finish einde eind ende fim fin final termino",
    "restored": "restored restoration restore restoral hersteld herstel wiederversorgung restabelecimento "
    "normalizacao normalizacion reposicion restablecimiento retablissement energized",
    "finished": "completed completion repaired repair fixed resolved closed opgelost behoben",
    "installed": "installed install installation installatie inst instal laid lay built build construction "
    "constructed const commissioned commissioning inservice vintage aanleg leg bouw bau verlege verlegung "
    "einbau errichtung inbetriebnahme instalacao instalacion implantacao construcao construccion tendido "
    "pose imobilizacao",
    "removed": "removed removal retired retirement decommissioned abandoned abandon verwijderd verwijder "
    "stillgelegt stilllegung ausserbetriebnahme ruckbau buiten retirada desativacao baja depose",
    "edited": "update updated edit edited modified modification changed mutatie gewijzigd anderung "
    "atualizacao actualizacion maj export extract geracao published status last",
    "estimated": "estimated estimate est etr expected prognose verwacht verwachte voraussichtlich previsao "
    "prevista previsto estimada prevue",
    "duration": "duration dur elapsed duur dauer duracao duracion duree",
    # Units
    "minutes": "minutes minute min mins minuten minutos",
    "hours": "hours hour hrs h uur uren stunden std horas heures",
    "seconds": "seconds sec secs s seconden sekunden segundos secondes",
    "days": "days dagen tage dias jours",
    "m": "m metres meters metre meter metros",
    "km": "km kilometres kilometers",
    "feet": "ft feet foot",
    "miles": "mi miles",
    "kv": "kv",
    "kwh": "kwh sjv",
    "mwh": "mwh",
    # Attributes
    "length": "length len leng lengte lange laenge comprimento comp extensao longitud longueur",
    "shape": "shape st geom geometry geometrie wkt",
    "material": "material mat materiaal werkstoff materiau matiere insulation isolatie isolierung isolacao "
    "isolamento aislamiento isolant isolation",
    "type": "type types typ tipo tip kind soort art class classe clase clas klasse category categoria "
    "categorie group groep gruppe grupo subtype nature sector",
    "voltage": "voltage volt volts spanning spannung tensao tension ten vn",
    "phase": "phase phases phasing fase fasen fas",
    "level": "level lvl niveau nivel ebene",
    "size": "size diameter diam dia diametro diametre durchmesser doorsnede querschnitt secao seccion mm",
    "rating": "kva mva rating rated pot potencia puissance vermogen leistung",
    "region": "region regio regiao district distrito bezirk gebied gebiet borough municipality gemeente "
    "gemeinde municipio commune",
    "use": "consumption usage verbruik verbrauch consumo consommation energy energia",
    "annual": "annual yearly jaar jahres anual annuelle",
    "cause": "cause causes oorzaak ursache anlass causa gerador",
    "reason": "reason reden grund motivo motif origine origem",
    "planned": "planned prearranged scheduled gepland geplant programada programado programmee",
    "unplanned": "unplanned unscheduled forced ongepland ungeplant",
    "affected": "affected interrupted impacted lost getroffen betroffen betroffene afetados afetadas "
    "atingidos interrompidos afectados affectes impactes coupes",
    "count": "count n qty quantity total aantal aant anzahl qtd qtde quantidade cantidad nombre",
    "served": "served tracked conjunto base percent pct",
    "cml": "cml cmi",
    "state": "state status position pos stand toestand zustand stellung estado situacao sit etat statut",
    "normal": "normal normally normaal normale normalmente",
    "present": "present current actual",
    "open": "open opened ope nop offen geopend aberta aberto abierto ouvert",
    "closed": "closed cond dicht gesloten geschlossen fechada fechado cerrado ferme",
    "remote": "remote scada telecontrol telecontrolled motorised motorized afstand fern ferngesteuert "
    "telecomando telecomandada tlcd telemando telecommande",
    "postcode": "postcode postcodes postal zip zipcode pc plz postleitzahl cep cp",
    "house": "house civic huis haus",
    "street": "street streets road roads weg wegen straat strasse rua calle rue voie address adres adresse",
    # Places
    "first": "from van von de desde origem origen amont upstream 1 a hv high primary",
    "second": "to naar nach bis para hasta destino aval downstream 2 b lv low secondary",
    "x": "x xcoord easting east rechtswert ostwert",
    "y": "y ycoord northing north hochwert nordwert",
    "lon": "lon lng long longitude longitud lengtegraad langengrad",
    "lat": "lat latitude latitud breedtegraad breitengrad",
    "place": "coord coords coordinate coordinates coordinaat koordinate coordenada coordenadas coordonnees "
    "point geopoint geo location locatie position gps rd utm wgs",
    "low": "lv ls ns bt sec secondary laagspanning niederspannung",
    "medium": "mv ms mt hta pri primary middenspanning mittelspannung",
    # What is known only since the failures, or because of them
    "outcome": "condition cond score risk health rating grade criticality priority remaining rul pof lof "
    "likelihood probability inspection inspected repair repairs repaired lined lining relined rehab "
    "renewal replace replaced replacement cleaned conditie toestand risico zustand risiko condicao risco "
    "condicion riesgo etat risque note",
    "filler": "of the in is has de do da del la le du van der des uni unidade unid tab txt val value full "
    "electric elec water wat ug oh underground overhead nominal nom operating gis resource mise puesta "
    "entrada en em at",
}
"""Each concept with its words."""

MATERIALS = (
    r"\b(?:pilc\w*|[tx]r?xlpe|xlpe|epr|hepr|pvco?|[hml]d?pe|pe ?\d*|pead|pehd|gplk|vpe|na?[y2k]\w*[yba]|"
    r"consac|waveform|paper|papier|papel|ci|di|ac|stl|steel|iron|copper|cu|al|alu|alumini\w+|concrete|"
    r"fonte|acier|stahl|staal|gg|ggg|acsr|aaac)\b"
)
CAUSES = (
    r"\b(?:age?ing|wear|corros\w+|deteriorat\w+|excavat\w+|dig-?ins?|third party|weather|lightning|storm|"
    r"animals?|vegeta\w+|trees?|overload|graaf\w+|veroudering|slijtage|alterung|bagger\w*|gewitter|"
    r"arvore|descarga|desgaste|sobrecarga|envejecimiento|usure|vieillissement|foudre|terrassement)\b"
)
POSTCODES = r"^(?:[1-9]\d{3} ?[a-z]{2}|[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|\d{5}-\d{3}|[a-z]\d[a-z] ?\d[a-z]\d)$"
"""The Dutch, British, Brazilian and Canadian forms. Others are plain numbers, which need a name."""

OPEN_AND_CLOSED = (("o", "c"), ("no", "nc"), ("n/o", "n/c"), ("a", "f"), ("na", "nf"), ("o", "f"), ("o", "g"))
"""Pairs of abbreviations that show their meaning in a column that is named as a state."""
WORKS = {"travaux", "maintenance", "onderhoud", "werkzaamheden", "wartung", "mantenimiento", "manutencao"}
"""Planned work, but only in a column whose other values say fault. As causes, they may be others' digging."""
