/* Lets `ctapi replace` and `ctapi doctor` read the version from the file, without loading it. */
__attribute__((used)) static const char stamp[] = "@(#)ctapi " VERSION;
