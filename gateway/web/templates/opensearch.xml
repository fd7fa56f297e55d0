<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  <ShortName>{{ settings.name | shorten(16) }}</ShortName>
  <LongName>{{ settings.name | shorten(48) }}</LongName>
  <Description>{{ _("Search the catalogue") }}: {{ settings.name | shorten(900) }}</Description>
  <InputEncoding>UTF-8</InputEncoding>
  <Image>{{ url_for("theme.logo", _external=true) if has_logo else url_for("static", filename="icon.svg", _external=true) }}</Image>
  <Url type="text/html" template="{{ url_for('site.results', _external=true) }}?q={searchTerms}&amp;page={startPage?}"/>
  <Url type="application/atom+xml" template="{{ url_for('feeds.atom', _external=true) }}?q={searchTerms}"/>
  <Url type="application/rss+xml" template="{{ url_for('feeds.rss', _external=true) }}?q={searchTerms}"/>
  <Url type="application/x-suggestions+json" rel="suggestions" template="{{ url_for('.suggestions', _external=true) }}?q={searchTerms}"/>
  <Url type="application/opensearchdescription+xml" rel="self" template="{{ url_for('.description', _external=true) }}"/>
</OpenSearchDescription>
