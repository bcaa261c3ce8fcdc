"""When each row was observed: dates and times in text, in numbers, or over several columns."""
