//go:build gtk

// The boxes, labels, buttons and icon inside the window.
#include <string.h>

#include "_cgo_export.h"

static GtkWidget *add(GtkWidget *parent, const char *class, GtkWidget *child) {
  gtk_style_context_add_class(gtk_widget_get_style_context(child), class);
  gtk_container_add(GTK_CONTAINER(parent), child);
  return child;
}

// text_height returns the size in pixels of the user's ordinary text.
double text_height(void) {
  g_autofree char *name = NULL;
  g_object_get(gtk_settings_get_default(), "gtk-font-name", &name, NULL);
  PangoFontDescription *font = pango_font_description_from_string(name);
  double points = (double)pango_font_description_get_size(font) / PANGO_SCALE;
  pango_font_description_free(font);
  double dots_per_inch = gdk_screen_get_resolution(gdk_screen_get_default());
  return (points > 0 ? points : 11) * (dots_per_inch > 0 ? dots_per_inch : 96) / 72;
}

static void destroy(GtkWidget *widget, gpointer data) { gtk_widget_destroy(widget); }

void widget_clear(GtkWidget *box) { gtk_container_foreach(GTK_CONTAINER(box), destroy, NULL); }

static void keep_to_one_line(GtkWidget *widget, gpointer data) {
  if (GTK_IS_CONTAINER(widget)) {
    gtk_container_foreach(GTK_CONTAINER(widget), keep_to_one_line, NULL);
  } else if (GTK_IS_LABEL(widget)) {
    gtk_label_set_line_wrap(GTK_LABEL(widget), FALSE);
    gtk_label_set_ellipsize(GTK_LABEL(widget), PANGO_ELLIPSIZE_MIDDLE);
  }
}

void widget_keep_to_one_line(GtkWidget *widget) { keep_to_one_line(widget, NULL); }

void widget_expand(GtkWidget *widget) { gtk_widget_set_hexpand(widget, TRUE); }

GtkWidget *add_box(GtkWidget *parent, const char *class, bool horizontal) {
  return add(parent, class, gtk_box_new(horizontal ? GTK_ORIENTATION_HORIZONTAL : GTK_ORIENTATION_VERTICAL, 0));
}

// A word that is too long for a line is broken, but gets no hyphen: in a link, that
// would be a character that nobody sent.
GtkWidget *add_label(GtkWidget *parent, const char *class, const char *text) {
  GtkLabel *label = GTK_LABEL(gtk_label_new(text));
  gtk_label_set_line_wrap(label, TRUE);
  gtk_label_set_line_wrap_mode(label, PANGO_WRAP_WORD_CHAR);
  gtk_label_set_xalign(label, 0);
  PangoAttrList *attributes = pango_attr_list_new();
  pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
  gtk_label_set_attributes(label, attributes);
  pango_attr_list_unref(attributes);
  return add(parent, class, GTK_WIDGET(label));
}

static void add_attribute(GtkWidget *label, PangoAttribute *attribute, guint start, guint end) {
  PangoAttrList *attributes = pango_attr_list_copy(gtk_label_get_attributes(GTK_LABEL(label)));
  attribute->start_index = start;
  attribute->end_index = end;
  pango_attr_list_insert(attributes, attribute);
  gtk_label_set_attributes(GTK_LABEL(label), attributes);
  pango_attr_list_unref(attributes);
}

void label_set_script(GtkWidget *label, bool right_to_left, const char *language) {
  gtk_widget_set_direction(label, right_to_left ? GTK_TEXT_DIR_RTL : GTK_TEXT_DIR_LTR);
  if (*language)
    add_attribute(label, pango_attr_language_new(pango_language_from_string(language)), 0, G_MAXUINT);
}

// label_highlight makes the octets from start to end black on yellow.
void label_highlight(GtkWidget *label, int start, int end) {
  add_attribute(label, pango_attr_background_new(0xffff, 0xcfcf, 0x2424), start, end);
  add_attribute(label, pango_attr_foreground_new(0, 0, 0), start, end);
  add_attribute(label, pango_attr_weight_new(PANGO_WEIGHT_BOLD), start, end);
}

static void on_click(GtkButton *button, gpointer number) { onClick(GPOINTER_TO_INT(number)); }

GtkWidget *add_button(GtkWidget *parent, const char *class, const char *text, int number) {
  GtkWidget *button = gtk_button_new();
  GtkLabel *label = GTK_LABEL(add_label(button, "label", text));
  gtk_label_set_xalign(label, 0.5);
  gtk_label_set_justify(label, GTK_JUSTIFY_CENTER);
  g_signal_connect(button, "clicked", G_CALLBACK(on_click), GINT_TO_POINTER(number));
  return add(parent, class, button);
}

// add_icon falls back on GTK's own warning sign where no loader for SVG is installed.
void add_icon(GtkWidget *parent, const char *svg, int size) {
  int scale = MAX(gtk_widget_get_scale_factor(parent), 2);
  g_autoptr(GInputStream) stream = g_memory_input_stream_new_from_data(svg, strlen(svg), NULL);
  g_autoptr(GdkPixbuf) pixels = gdk_pixbuf_new_from_stream_at_scale(stream, size * scale, size * scale, TRUE, NULL, NULL);
  GtkWidget *image;
  if (pixels) {
    cairo_surface_t *drawing = gdk_cairo_surface_create_from_pixbuf(pixels, scale, NULL);
    image = gtk_image_new_from_surface(drawing);
    cairo_surface_destroy(drawing);
  } else {
    image = gtk_image_new_from_icon_name("dialog-warning", GTK_ICON_SIZE_DIALOG);
  }
  gtk_widget_set_halign(image, GTK_ALIGN_START);
  add(parent, "icon", image);
}
