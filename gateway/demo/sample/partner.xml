<?xml version="1.0" encoding="UTF-8"?>
<records xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
         xmlns:dc="http://purl.org/dc/elements/1.1/">
  <oai_dc:dc>
    <dc:title xml:lang="en">Pride and prejudice</dc:title>
    <dc:creator>Austen, Jane, 1775-1817</dc:creator>
    <dc:publisher>T. Egerton</dc:publisher>
    <dc:date>1813</dc:date>
    <dc:description xml:lang="en">Elizabeth Bennet misjudges a proud visitor to her neighbourhood, and he misjudges her family.</dc:description>
    <dc:subject>Courtship</dc:subject>
    <dc:subject>Social classes</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>eng</dc:language>
    <dc:identifier>https://www.gutenberg.org/ebooks/1342</dc:identifier>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Pan Tadeusz</dc:title>
    <dc:creator>Mickiewicz, Adam, 1798-1855</dc:creator>
    <dc:publisher>A. Jełowicki</dc:publisher>
    <dc:date>1834</dc:date>
    <dc:description xml:lang="pl">Spór dwóch szlacheckich rodów na Litwie w przededniu wyprawy Napoleona.</dc:description>
    <dc:subject>Poetry</dc:subject>
    <dc:subject>Village life</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:identifier>https://www.gutenberg.org/ebooks/31536</dc:identifier>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Lalka</dc:title>
    <dc:creator>Prus, Bolesław, 1847-1912</dc:creator>
    <dc:publisher>Gebethner i Wolff</dc:publisher>
    <dc:date>1890</dc:date>
    <dc:description xml:lang="pl">Warszawski kupiec pomnaża majątek dla arystokratki, która go nie kocha.</dc:description>
    <dc:subject>Social classes</dc:subject>
    <dc:subject>Courtship</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Ziemia obiecana</dc:title>
    <dc:creator>Reymont, Władysław Stanisław, 1867-1925</dc:creator>
    <dc:publisher>Gebethner i Wolff</dc:publisher>
    <dc:date>1899</dc:date>
    <dc:description xml:lang="pl">Trzej przyjaciele budują fabrykę w mieście Łódź.</dc:description>
    <dc:subject>Łódź</dc:subject>
    <dc:subject>Social classes</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Quo vadis</dc:title>
    <dc:creator>Sienkiewicz, Henryk, 1846-1916</dc:creator>
    <dc:publisher>Gebethner i Wolff</dc:publisher>
    <dc:date>1896</dc:date>
    <dc:description xml:lang="pl">Miłość patrycjusza i chrześcijanki w Rzymie Nerona.</dc:description>
    <dc:subject>Historical fiction</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Nad Niemnem</dc:title>
    <dc:creator>Orzeszkowa, Eliza, 1841-1910</dc:creator>
    <dc:publisher>Gebethner i Wolff</dc:publisher>
    <dc:date>1888</dc:date>
    <dc:description xml:lang="pl">Dwór i zaścianek dwadzieścia lat po powstaniu styczniowym.</dc:description>
    <dc:subject>Village life</dc:subject>
    <dc:subject>Families</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Wesele</dc:title>
    <dc:creator>Wyspiański, Stanisław, 1869-1907</dc:creator>
    <dc:date>1901</dc:date>
    <dc:description xml:lang="pl">Na weselu poety z chłopką zjawiają się widma przeszłości.</dc:description>
    <dc:subject>Drama</dc:subject>
    <dc:subject>Village life</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="pl">Treny</dc:title>
    <dc:creator>Kochanowski, Jan, 1530-1584</dc:creator>
    <dc:publisher>Drukarnia Łazarzowa</dc:publisher>
    <dc:date>1580</dc:date>
    <dc:description xml:lang="pl">Dziewiętnaście wierszy ojca po śmierci córki.</dc:description>
    <dc:subject>Poetry</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>pol</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="la">De revolutionibus orbium coelestium</dc:title>
    <dc:creator>Copernicus, Nicolaus, 1473-1543</dc:creator>
    <dc:publisher>Johannes Petreius</dc:publisher>
    <dc:date>1543</dc:date>
    <dc:description xml:lang="en">Six books that set the Sun at the centre of the world and the Earth in motion.</dc:description>
    <dc:subject>Astronomy</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>lat</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="fr">Recherches sur les substances radioactives</dc:title>
    <dc:creator>Curie, Marie, 1867-1934</dc:creator>
    <dc:publisher>Gauthier-Villars</dc:publisher>
    <dc:date>1903</dc:date>
    <dc:description xml:lang="fr">La thèse qui décrit le polonium, le radium et leur rayonnement.</dc:description>
    <dc:subject>Physics</dc:subject>
    <dc:subject>Chemistry</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>fre</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="cs">Babička</dc:title>
    <dc:creator>Němcová, Božena, 1820-1862</dc:creator>
    <dc:publisher>Jaroslav Pospíšil</dc:publisher>
    <dc:date>1855</dc:date>
    <dc:description xml:lang="cs">Obrazy venkovského života v údolí Úpy.</dc:description>
    <dc:subject>Village life</dc:subject>
    <dc:subject>Families</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>cze</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="uk">Кобзар</dc:title>
    <dc:creator>Шевченко, Тарас, 1814-1861</dc:creator>
    <dc:date>1840</dc:date>
    <dc:description xml:lang="uk">Перша збірка поета: вісім творів про Україну та її людей.</dc:description>
    <dc:subject>Poetry</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>ukr</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="ru">Евгений Онегин</dc:title>
    <dc:creator>Пушкин, Александр Сергеевич, 1799-1837</dc:creator>
    <dc:date>1833</dc:date>
    <dc:description xml:lang="ru">Роман в стихах о скучающем дворянине и отвергнутой любви.</dc:description>
    <dc:subject>Poetry</dc:subject>
    <dc:subject>Courtship</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>rus</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="de">Die Verwandlung</dc:title>
    <dc:creator>Kafka, Franz, 1883-1924</dc:creator>
    <dc:publisher>Kurt Wolff</dc:publisher>
    <dc:date>1915</dc:date>
    <dc:description xml:lang="de">Ein Handlungsreisender erwacht als Ungeziefer und wird seiner Familie zur Last.</dc:description>
    <dc:subject>Families</dc:subject>
    <dc:subject>Fantasy</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>ger</dc:language>
    <dc:identifier>https://www.gutenberg.org/ebooks/22367</dc:identifier>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="de">Faust</dc:title>
    <dc:creator>Goethe, Johann Wolfgang von, 1749-1832</dc:creator>
    <dc:publisher>J. G. Cotta</dc:publisher>
    <dc:date>1808</dc:date>
    <dc:description xml:lang="de">Ein Gelehrter wettet mit dem Teufel um seine Seele.</dc:description>
    <dc:subject>Drama</dc:subject>
    <dc:subject>Poetry</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>ger</dc:language>
    <dc:identifier>https://www.gutenberg.org/ebooks/2229</dc:identifier>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="de">Kinder- und Hausmärchen</dc:title>
    <dc:creator>Grimm, Jacob, 1785-1863</dc:creator>
    <dc:creator>Grimm, Wilhelm, 1786-1859</dc:creator>
    <dc:publisher>Realschulbuchhandlung</dc:publisher>
    <dc:date>1812</dc:date>
    <dc:description xml:lang="de">Märchen aus mündlicher und schriftlicher Überlieferung.</dc:description>
    <dc:subject>Tales</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>ger</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="no">Et dukkehjem</dc:title>
    <dc:creator>Ibsen, Henrik, 1828-1906</dc:creator>
    <dc:publisher>Gyldendal</dc:publisher>
    <dc:date>1879</dc:date>
    <dc:description xml:lang="en">Nora leaves her marriage in order to find out who she is.</dc:description>
    <dc:subject>Drama</dc:subject>
    <dc:subject>Women's rights</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>nor</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="fi">Kalevala</dc:title>
    <dc:creator>Lönnrot, Elias, 1802-1884</dc:creator>
    <dc:publisher>Suomalaisen Kirjallisuuden Seura</dc:publisher>
    <dc:date>1849</dc:date>
    <dc:description xml:lang="en">An epic joined together from the sung poems of Karelia and Finland.</dc:description>
    <dc:subject>Poetry</dc:subject>
    <dc:subject>Tales</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>fin</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="hu">Az ember tragédiája</dc:title>
    <dc:creator>Madách, Imre, 1823-1864</dc:creator>
    <dc:date>1861</dc:date>
    <dc:description xml:lang="en">Adam dreams his way through the history of the world.</dc:description>
    <dc:subject>Drama</dc:subject>
    <dc:subject>Philosophy</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>hun</dc:language>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
  <oai_dc:dc>
    <dc:title xml:lang="en">Heart of darkness</dc:title>
    <dc:creator>Conrad, Joseph, 1857-1924</dc:creator>
    <dc:publisher>William Blackwood</dc:publisher>
    <dc:date>1902</dc:date>
    <dc:description xml:lang="en">A seaman tells of his voyage up the Congo in search of an ivory trader.</dc:description>
    <dc:subject>Sea stories</dc:subject>
    <dc:subject>Voyages and travels</dc:subject>
    <dc:type>Text</dc:type>
    <dc:language>eng</dc:language>
    <dc:identifier>https://www.gutenberg.org/ebooks/219</dc:identifier>
    <dc:rights>Public domain</dc:rights>
  </oai_dc:dc>
</records>
