"""The words of German, French, Spanish and Portuguese headings, each with the English word it stands for."""

import re
import unicodedata
from functools import lru_cache

from lifecast.reading.cells import words

# Without accents, as `fold` leaves them.
_SPELLINGS = {
    "time": "zeit zeiten dauer laufzeit betriebszeit betriebsdauer einsatzdauer standzeit temps duree "
    "tiempo tiempos duracion tempo tempos duracao",
    "failure time": "ausfallzeit ausfallzeiten ausfallzeitpunkt",
    "life": "lebensdauer lebensdauern vie vida",
    "age": "alter edad idade",
    "survival": "uberlebenszeit survie supervivencia sobrevida sobrevivencia",
    "hours": "stunden betriebsstunden laufstunden heures horas",
    "minutes": "minuten minutos",
    "seconds": "sekunden secondes segundos",
    "days": "tage tagen jours dias",
    "weeks": "wochen semaines semanas",
    "months": "monate monaten mois meses",
    "years": "jahre jahren ans annees anos",
    "day": "jour dia",
    "week": "woche semaine semana",
    "month": "monat mes",
    "cycles": "zyklen lastwechsel schaltspiele schwingspiele lastspiele ciclos",
    "mileage": "laufleistung kilometerstand kilometrage kilometraje quilometragem kilometros quilometros",
    "status": "zustand statut etat estado estatus situacion situacao",
    "failure": "ausfall defaillance panne fallo falla averia falha avaria",
    "failed": "ausgefallen defekt defaillant fallado fallido falhou falhado",
    "failures": "ausfalle ausfaelle defaillances pannes fallos fallas averias falhas avarias",
    "event": "ereignis evenement evento",
    "censored": "zensiert censuree censurado censurada",
    "censoring": "zensierung zensur censure censura",
    "suspended": "suspendiert suspendu suspendido suspenso",
    "suspensions": "suspensionen suspensiones suspensoes censures censurados censuras suspendus suspendidos",
    "survivors": "uberlebende durchlaufer survivants supervivientes sobrevivientes sobreviventes",
    "removed": "entnommen ausgebaut retires retirados retiradas removidos",
    "claims": "reklamationen rucklaufer retours reclamations reclamaciones devoluciones reclamacoes "
    "devolucoes",
    "shipped": "geliefert ausgeliefert verkauft liefermenge livres vendus ventes enviados vendidos ventas "
    "vendas",
    "count": "anzahl anz menge stuck stueck stuckzahl stueckzahl stk haufigkeit haeufigkeit nombre nb "
    "quantite qte effectif effectifs cantidad cant recuento frecuencia quantidade qtd qtde contagem "
    "frequencia",
    "units": "einheiten teile gerate unites unidades piezas pecas",
    "lower": "untere unterer untergrenze von inferieur inferieure inferior desde",
    "upper": "obere oberer obergrenze bis superieur superieure superior hasta ate",
    "limit": "grenze borne limite",
    "entry": "eintritt entree entrada",
    "entry age": "eintrittsalter",
    "mode": "modo modus",
    "failure mode": "ausfallart fehlerart ausfallmodus fehlerbild",
    "cause": "ursache causa motivo",
    "failure cause": "ausfallursache ausfallgrund fehlerursache",
    "date": "datum fecha",
    "failure date": "ausfalldatum",
    "install date": "einbaudatum installationsdatum",
    "installed": "einbau inbetriebnahme instalacion instalacao",
    "start": "beginn debut inicio",
    "serial": "seriennummer serie",
    "group": "gruppe groupe grupo",
    "batch": "charge lote",
    "supplier": "lieferant hersteller fournisseur proveedor fornecedor fabricante",
    "plant": "werk standort usine planta",
    "model": "modell modele modelo",
    "temperature": "temperatur temperatura",
    "voltage": "spannung tensao voltaje",
    "note": "bemerkung kommentar remarque commentaire comentario observacao observaciones",
    "total": "summe gesamt totale",
    "of": "de des du der",
}
_ENGLISH = {word: english.split() for english, spellings in _SPELLINGS.items() for word in spellings.split()}
_PHRASES = {
    r"\bbis zu[mr]?\b|\bjusqu a la\b|\bhasta (el|la)\b|\bate (a|o)\b": "to",
    r"\bmise en service\b|\bpuesta en (servicio|marcha)\b": "installed",
    r"\bnumero de (?!serie)": "count of ",
    r"\bd (?=[aeiouh])": "of ",
    r"\bdata (de|da|do)\b": "date of",
}


def fold(text: str) -> str:
    """The words of a text, without accents."""
    letters = unicodedata.normalize("NFKD", " ".join(words(text)))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1024)
def in_english(text: str) -> tuple[str, ...]:
    """
    >>> in_english("Durée jusqu'à la défaillance"), in_english("Ausfallzeit (h)")
    (('time', 'to', 'failure'), ('failure', 'time', 'h'))
    """
    folded = fold(text)
    for phrase, english in _PHRASES.items():
        folded = re.sub(phrase, english, folded)
    return tuple(each for word in folded.split() for each in _ENGLISH.get(word, [word]))


def is_translated(text: str) -> bool:
    """Such a heading yields to an English one, since "Temps" or "Alter" may be English after all."""
    return in_english(text) != tuple(words(text))
