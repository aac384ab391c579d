BEGIN TRANSACTION;
CREATE TABLE flows (
        site TEXT PRIMARY KEY, covered_from INTEGER, covered_to INTEGER, unsettled_from INTEGER,
        fetched REAL, first_day INTEGER, series TEXT, note TEXT, days BLOB);
INSERT INTO "flows" VALUES('01013500',-1000000,20000,20001,1728000000.0,-13149,'a1',NULL,X'7801636000811FF6608AE1473D84666060646001002BF202B4');
CREATE TABLE gauges (site TEXT PRIMARY KEY, about TEXT);
INSERT INTO "gauges" VALUES('01013500','{"site_no": "01013500", "name": "FISH RIVER", "area_sqmi": 873, "huc": null, "rec_begin": null, "rec_end": null, "position": [-68.6, 47.2], "position_crs": "EPSG:4326", "primary_series": ["a1"]}');
CREATE TABLE requests (made REAL);
CREATE TABLE searches (place TEXT PRIMARY KEY, fetched REAL, sites TEXT);
COMMIT;
PRAGMA user_version = 1;
