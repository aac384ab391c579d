"""Series with one value a day: records, the calendar, spells, units and statistics."""
