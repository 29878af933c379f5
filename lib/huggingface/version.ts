/** The release that this copy of the library is from. An app's package.json has the app's own version. */
export const LIBRARY_VERSION = "0.5.0";
