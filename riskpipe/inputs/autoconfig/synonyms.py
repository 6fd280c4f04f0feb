"""What registers and logs call our columns, in English, Dutch and German. Likelier names come first."""


def _names(**lists: str) -> dict[str, tuple[str, ...]]:
    return {ours: (ours, *theirs.split()) for ours, theirs in lists.items()}


_WKT = "geometry geom the_geom wkt_geom geom_wkt geometry_wkt shape geometrie"
_X = (
    "lon lng long longitude easting x_coord x_coordinate x_coordinaat x_koordinate "
    "point_x rd_x x_rd rechtswert ostwert lengtegraad längengrad"
)
_Y = (
    "lat latitude northing y_coord y_coordinate y_coordinaat y_koordinate point_y rd_y "
    "y_rd hochwert nordwert breedtegraad breitengrad"
)
_POSTCODE = "postal_code zip zip_code pc6 plz postleitzahl"
_HOUSE_NUMBER = "house_no house_nr civic_number street_number huisnummer huisnr hausnummer hausnr"
_NODE = "node_id bus bus_id knooppunt knoop knoten knoten_id"
_CUSTOMERS = (
    "customers_affected affected_customers customer_count number_of_customers "
    "num_customers n_customers customers_interrupted klanten aantal_klanten "
    "getroffen_klanten aantal_aansluitingen kunden anzahl_kunden betroffene_kunden"
)
_CONNECTION = (
    "ean ean_code mpan meter_id premise_id aansluiting_id aansluiting aansluitnummer "
    "anschluss_id anschluss anschlussnummer zählpunkt"
)

SYNONYMS = {
    "cables": _names(
        segment_id=(
            "segment segment_nr section_id line_id asset_id pipe_id main_id sectie_id "
            "kabeldeel_id leiding_id abschnitt_id abschnitt leitung_id leitungsnummer"
        ),
        installed=(
            "installation_date install_date date_installed install_year installation_year "
            "year_installed year_laid date_laid laid commissioned commissioning_date "
            "in_service_date construction_year year_built aanlegjaar jaar_van_aanleg jaar_aanleg "
            "aanlegdatum datum_aanleg legjaar legdatum bouwjaar baujahr verlegejahr verlegedatum "
            "einbaujahr einbaudatum inbetriebnahme"
        ),
        length_m=(
            "length len cable_length length_km length_ft lengte lengte_m lengte_km länge länge_m "
            "länge_km laenge laenge_m shape_length shape_leng"
        ),
        material=(
            "cable_type insulation insulation_type materiaal kabeltype kabelsoort isolatie "
            "werkstoff kabeltyp kabelart isolierung"
        ),
        cable_id="cable cable_nr cable_number kabel_id kabel kabelnummer kabel_nr",
        removed=(
            "removal_date date_removed removal_year year_removed retired retirement_date "
            "decommissioned abandoned_date verwijderd verwijderdatum datum_verwijderd "
            "buiten_bedrijf stillgelegt stilllegung außerbetriebnahme rückbau"
        ),
        customers=_CUSTOMERS,
        network_id="network lv_network net_id netwerk netwerk_id ls_net netz netz_id ortsnetz",
        from_node=(
            "from_bus start_node node_from node1 van_knooppunt van_knoop beginknoop von_knoten anfangsknoten"
        ),
        to_node=(
            "to_bus end_node node_to node2 naar_knooppunt naar_knoop eindknoop nach_knoten "
            "bis_knoten endknoten"
        ),
        normally_open="open_point is_open nop netopening normaal_open trennstelle",
        region="district regio gebied gebiet bezirk",
        cost_class="kostenklasse",
        wkt=_WKT,
    ),
    "outages": _names(
        outage_id=(
            "incident_id fault_id failure_id event_id incident_number ticket storing_id "
            "storingsnummer storing_nr störung_id störungs_id störungsnummer stoerungsnummer"
        ),
        started=(
            "start start_time start_date started_at outage_start incident_date outage_date "
            "fault_date failure_date break_date event_date time_off aanvang begintijd starttijd "
            "begindatum storingsdatum datum_storing begin beginn störungsbeginn stoerungsbeginn "
            "störungsdatum ausfallbeginn date datetime timestamp datum"
        ),
        restored=(
            "restored_at restoration_time restore_time outage_end end_time end_date end time_on "
            "einde eindtijd einddatum hersteld ende störungsende stoerungsende wiederversorgung"
        ),
        duration_min=(
            "duration duration_minutes minutes duration_h duration_hours duur duur_min "
            "storingsduur dauer dauer_min"
        ),
        cause=("fault_cause outage_cause cause_code reason oorzaak storingsoorzaak ursache störungsursache"),
        customers=_CUSTOMERS,
        planned="is_planned gepland geplant",
        asset_id=(
            "segment_id cable_id line_id asset pipe_id kabel_id kabelnummer kabel_nr leiding_id "
            "leitung_id leitungsnummer abschnitt_id betriebsmittel"
        ),
        connection_id=_CONNECTION,
        postcode=_POSTCODE,
        house_number=_HOUSE_NUMBER,
        wkt=_WKT,
        x=_X,
        y=_Y,
    ),
    "connections": _names(
        connection_id=f"{_CONNECTION} customer_id load_id",
        node=_NODE,
        postcode=_POSTCODE,
        house_number=_HOUSE_NUMBER,
        customer_group="customer_type customer_class sector klantgroep klanttype kundengruppe kundenart",
        annual_kwh=(
            "kwh yearly_kwh annual_consumption consumption jaarverbruik sjv verbruik "
            "jahresverbrauch verbrauch"
        ),
        wkt=_WKT,
        x=_X,
        y=_Y,
    ),
    "sources": _names(
        source_id=(
            "substation_id substation station_id station transformer_id trafo_id stationsnummer "
            "msr ortsnetzstation"
        ),
        node=_NODE,
        wkt=_WKT,
        x=_X,
        y=_Y,
    ),
}

GENERAL_IDS = ("id", "nr", "number", "nummer", "code", "name", "naam", "globalid", "objectid", "fid")
"""Names that any table may give its id."""

FILE_WORDS = {
    "outages": (
        "outage fault failure break incident interruption storing onderbreking störung stoerung ausfall"
    ),
    "connections": "connection customer meter load premise aansluiting klant anschluss anschlüsse kunde",
    "sources": "source substation station transformer trafo msr",
    "cables": "cable line segment main pipe register kabel leiding leitung",
}
"""Words in the name of a file or layer that show its role."""
