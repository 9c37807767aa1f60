package speech

// germanCatalogues translate each format and label of the project. A test finds those that are missing.
var germanCatalogues = []map[string]string{}
