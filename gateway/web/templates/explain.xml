<explain xmlns="{{ namespace }}">
  <serverInfo protocol="SRU" version="{{ sru_version }}" transport="{{ address.scheme }}" method="GET POST">
    <host>{{ host }}</host>
    <port>{{ port }}</port>
    <database>{{ address.path[1:] }}</database>
  </serverInfo>
  <databaseInfo>
    <title primary="true">{{ settings.name }}</title>
    <contact>{{ settings.admin_email }}</contact>
  </databaseInfo>
  <indexInfo>
    {% for name, identifier in context_sets.items() %}
    <set name="{{ name }}" identifier="{{ identifier }}"/>
    {% endfor %}
    {% for title, name, sortable in indexes %}
    {% set prefix, _dot, bare = name.partition(".") %}
    <index search="true" scan="false" sort="{{ sortable | lower }}"><title>{{ title }}</title><map><name set="{{ prefix }}">{{ bare }}</name></map></index>
    {% endfor %}
  </indexInfo>
  <schemaInfo>
    {% for schema in schemas %}
    <schema name="{{ schema.name }}" identifier="{{ schema.identifier }}" retrieve="true" sort="false"><title>{{ schema.title }}</title></schema>
    {% endfor %}
  </schemaInfo>
  <configInfo>
    <default type="numberOfRecords">{{ default_records }}</default>
    <default type="contextSet">dc</default>
    <default type="retrieveSchema">{{ schemas[0].name }}</default>
    <setting type="maximumRecords">{{ settings.sru_page_size }}</setting>
    {% for relation in ["=", "==", "<>", "adj", "all", "any", "<", "<=", ">", ">=", "within"] %}
    <supports type="relation">{{ relation }}</supports>
    {% endfor %}
    <supports type="maskingCharacter">*</supports>
    <supports type="sort"/>
  </configInfo>
</explain>
